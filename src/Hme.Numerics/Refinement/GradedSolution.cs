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

    public static GradedSolution Of(SolveContext context, GradedAxis[] axes, WorkMeter work)
    {
        var problem = context.Problem;
        var chain = new GradedChain(context.Network, axes, problem.Start, work);
        var marginals = new Distribution[problem.Times.Length][];
        var snapshots = new Snapshot[marginals.Length];
        void Record(int output, double[] weights)
        {
            var all = marginals[output] = new Distribution[axes.Length];
            for (int i = 0; i < axes.Length; i++)
                all[i] = chain.Marginal(i, weights);
            var reported = Array.ConvertAll(problem.Reported, name => all[context.Network.IndexOf(name)]);
            snapshots[output] = new(problem.Times[output], reported, null, null);
        }
        var result = chain.Solve(problem.Times, StepShare * context.Options.Tolerance, Record);
        return new(
            snapshots,
            marginals,
            chain.Size,
            Math.Abs(result.End[^1]),
            chain.Losses(result.Occupation),
            result.Error
        );
    }

    /// <summary>The largest gap between the reported distributions of two solves.</summary>
    public double Gap(GradedSolution other) => other.Snapshots.Zip(Snapshots, SnapshotDistance.Gap).Max();
}
