using Hme.Numerics.Integration;

namespace Hme.Numerics.Engine;

/// <summary>Runs one fixed plan: carries rounds to the blocks, halos between them and reports back. It decides nothing.</summary>
internal interface IEngine
{
    /// <summary>Runs the plan until its solve controller stops, and calls <paramref name="progress"/> with the time reached and the window's size.</summary>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    SolveState Run(CompiledPlan compiled, Action<double, long>? progress, CancellationToken cancellation);
}
