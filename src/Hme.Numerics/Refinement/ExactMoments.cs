using Hme.Numerics.Direct;
using Hme.Numerics.Model;
using Hme.Numerics.Partitioning;
using Hme.Numerics.Sparse;

namespace Hme.Numerics.Refinement;

/// <summary>The means and standard deviations of a linear network, which replace those of a window that cuts off tails.</summary>
internal sealed class ExactMoments(Problem problem, CancellationToken cancellation)
{
    /// <summary>The nominal seconds that they may take. Beyond that, the window's are kept and checked like any other's.</summary>
    private const double Seconds = 2;

    /// <summary>For each time and reported name: its mean, then its standard deviation.</summary>
    private double[]? values;

    private bool isTried;

    public bool AreKnown
    {
        get
        {
            if (!isTried)
                values = MeanFieldSurvey.WithinBudget(Compute);
            isTried = true;
            return values is { Length: > 0 };
        }
    }

    public Solution ApplyTo(Solution solution)
    {
        if (solution.Account.Evidence == Evidence.ClosedForm || !AreKnown)
            return solution;
        var snapshots = new Snapshot[solution.Snapshots.Count];
        for (int t = 0, next = 0; t < snapshots.Length; t++)
        {
            var snapshot = solution.Snapshots[t];
            var marginals = new Distribution[snapshot.Marginals.Count];
            for (int i = 0; i < marginals.Length; i++, next += 2)
            {
                var own = snapshot.Marginals[i];
                marginals[i] = new(own.Species, own.Min, own.Probabilities, values![next], values[next + 1]);
            }
            snapshots[t] = new(snapshot.Time, marginals, snapshot.Joint, snapshot.SlowStates);
        }
        return new(snapshots, solution.Account);
    }

    private double[] Compute()
    {
        var network = problem.Network.With(
            reactions: Array.ConvertAll(problem.Network.Reactions, r => r with { Law = r.Law.WithoutSlots() })
        );
        var quantities = Array.ConvertAll(problem.Reported, name => SolveContext.Quantity(network, name));
        if (!LinearMoments.Applies(network) || !Array.TrueForAll(quantities, LinearForm.IsLinear))
            return [];
        var work = new WorkMeter(cancellation) { Limit = Seconds * WorkMeter.PerSecond };
        work.Require(100.0 * network.Species.Length * network.Species.Length);
        var moments = new LinearMoments(network, LinearMoments.Initial(network, problem.Start), work);
        var found = new List<double>();
        foreach (double time in problem.Times)
        {
            if (!moments.AdvanceTo(time))
                return [];
            foreach (var quantity in quantities)
            {
                var (mean, deviation) = moments.Of(quantity);
                found.Add(mean);
                found.Add(deviation);
            }
        }
        return found.TrueForAll(double.IsFinite) ? [.. found] : [];
    }
}
