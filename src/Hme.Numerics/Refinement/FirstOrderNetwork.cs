using Hme.Numerics.Direct;
using Hme.Numerics.Sparse;

namespace Hme.Numerics.Refinement;

/// <summary>Answers by <see cref="FirstOrderDistributions"/>, at any number of species.</summary>
internal static class FirstOrderNetwork
{
    /// <summary>Counts that need longer sums than so many nominal seconds are large enough for moments.</summary>
    private const double Seconds = 3;

    /// <summary>What rounding and the terms left out may add up to.</summary>
    private const double Rounding = 1e-10;

    public static Solution? TrySolve(SolveContext context)
    {
        var problem = context.Problem;
        var network = problem.Network;
        bool applies =
            problem.Joint.Length == 0
            && context.Options is { KeepSlowStates: false, ForbidsExact: false }
            && Array.TrueForAll(problem.Reported, name => network.IndexOf(name) >= 0)
            && FirstOrderDistributions.Applies(network, problem.Start);
        if (!applies || MeanFieldSurvey.WithinBudget(() => Snapshots(context)) is not { Length: > 0 } snapshots)
            return null;
        return new Solution(
            snapshots,
            new(SolutionStatus.Ok, SolutionMethod.Exact, Explanations.FirstOrder)
            {
                ErrorEstimate = Rounding,
                Evidence = Evidence.ClosedForm,
            }
        ).RepeatedBy((model, start) => Automatic.Solve(context.Again(model, start)));
    }

    private static Snapshot[] Snapshots(SolveContext context)
    {
        var problem = context.Problem;
        var work = context.Meter(Seconds);
        var distributions = new FirstOrderDistributions(problem.Network, problem.Start, work);
        int[] species = Array.ConvertAll(problem.Reported, problem.Network.IndexOf);
        var snapshots = new Snapshot[problem.Times.Length];
        for (int t = 0; t < snapshots.Length; t++)
        {
            if (!distributions.AdvanceTo(problem.Times[t]))
                return [];
            snapshots[t] = new(
                problem.Times[t],
                Array.ConvertAll(species, i => distributions.Of(i, problem.Network.Species[i].Name))
            );
        }
        return snapshots;
    }
}
