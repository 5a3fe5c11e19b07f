using Hme.Numerics;
using Hme.Numerics.Engine;
using Hme.Numerics.Refinement;

namespace Hme.Checks;

internal static class Contexts
{
    /// <summary>A question on one thread, so that a single strategy can be given it.</summary>
    public static SolveContext Of(ReactionNetwork network, double[] times, SolveOptions options) =>
        new(Solver.Validate(network, times, options), options, new ThreadEngine(1), null, default, default);
}
