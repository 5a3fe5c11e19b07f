using Hme.Numerics.Direct;
using Hme.Numerics.Sparse;

namespace Hme.Numerics.Refinement;

/// <summary>One solve of the graded equation.</summary>
/// <param name="Snapshots">What is reported.</param>
/// <param name="Marginals">For each time, the distribution of every species.</param>
/// <param name="States">The size of its chain.</param>
/// <param name="Lost">The probability that left the axes.</param>
/// <param name="Losses">See <see cref="GradedChain.Losses"/>.</param>
/// <param name="StepError">The error of the exponential.</param>
internal sealed record GradedSolution(
    Snapshot[] Snapshots,
    Distribution[][] Marginals,
    int States,
    double Lost,
    double[] Losses,
    double StepError
)
{
    /// <summary>The share of the tolerance that the exponential may use.</summary>
    private const double StepShare = 0.2;

    /// <summary>The limit is the solution at this many times the question's end.</summary>
    private const double LimitTime = 1e60;

    /// <param name="context">The question.</param>
    /// <param name="farTimes">If any, they replace the question's times. The axes are then closed, and the loss is what would leave them in the question's time.</param>
    /// <param name="axes">One for each species.</param>
    /// <param name="work">The budget.</param>
    public static GradedSolution Of(SolveContext context, double[]? farTimes, GradedAxis[] axes, WorkMeter work)
    {
        var problem = context.Problem;
        double[] times = farTimes ?? problem.Times;
        var chain = new GradedChain(context.Network, axes, problem.Start, isClosed: farTimes is not null, work);
        var marginals = new Distribution[times.Length][];
        var snapshots = new Snapshot[times.Length];
        var largest = new double[chain.Size];
        void Record(int output, double[] weights)
        {
            var all = marginals[output] = new Distribution[axes.Length];
            for (int i = 0; i < axes.Length; i++)
                all[i] = chain.Marginal(i, weights);
            var reported = Array.ConvertAll(problem.Reported, name => all[context.Network.IndexOf(name)]);
            snapshots[output] = new(times[output], reported, null, null);
            for (int k = 0; farTimes is not null && k < largest.Length; k++)
                largest[k] = Math.MaxMagnitude(largest[k], problem.End * weights[k]);
        }
        double[] finite = Array.ConvertAll(times, time => Math.Min(time, LimitTime * problem.End));
        var result = chain.Solve(finite, StepShare * context.Options.Tolerance, Record);
        double[] losses = chain.Losses(farTimes is null ? result.Occupation : largest);
        double lost = farTimes is null ? Math.Abs(result.End[^1]) : losses.Sum();
        return new(snapshots, marginals, chain.Size, lost, losses, result.Error);
    }

    /// <summary>The largest gap between the reported distributions of two solves.</summary>
    public double Gap(GradedSolution other) => other.Snapshots.Zip(Snapshots, SnapshotDistance.Gap).Max();
}
