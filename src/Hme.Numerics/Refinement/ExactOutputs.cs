using Hme.Numerics.Direct;
using Hme.Numerics.Model;
using Hme.Numerics.Sparse;

namespace Hme.Numerics.Refinement;

/// <summary>What is reported of a solution of the exact equation, whichever solver found it.</summary>
/// <param name="context">The question.</param>
/// <param name="network">Its network, with the counters of any reactions.</param>
internal sealed class ExactOutputs(SolveContext context, ReactionNetwork network)
{
    /// <summary>Where lost states may carry part of a mean, the loss is cut by this factor.</summary>
    public const double Tighter = 1e-2;

    /// <summary>That is done so many times at most.</summary>
    public const int MostTightenings = 3;

    public Snapshot[] Snapshots { get; } = new Snapshot[context.Problem.Times.Length];

    /// <summary>For each time, the probability that was not followed.</summary>
    public double[] Lost { get; } = new double[context.Problem.Times.Length];

    /// <summary>The time at which laws and rules are read for an output.</summary>
    public double ClockAt(int output) => context.Problem.Times[output] is var time && double.IsFinite(time) ? time : 0;

    public Expr Quantity(string name) => SolveContext.Quantity(network, name);

    /// <param name="output">The number of the time.</param>
    /// <param name="states">The states.</param>
    /// <param name="probabilities">Those of the first of them.</param>
    /// <param name="lost">What they lack.</param>
    public void Record(int output, StateFormulas states, ReadOnlyMemory<double> probabilities, double lost)
    {
        var problem = context.Problem;
        double clock = ClockAt(output);
        Lost[output] = lost;
        Snapshots[output] = new(
            problem.Times[output],
            Array.ConvertAll(problem.Reported, name =>
                StateSummaries.Marginal(network, states, probabilities.Span, name, Quantity(name), clock)
            ),
            problem.Joint.Length > 0
                ? StateSummaries.Joint(
                    states,
                    probabilities.Span,
                    problem.Joint,
                    Array.ConvertAll(problem.Joint, Quantity),
                    clock
                )
                : null,
            probabilities.Length <= context.MaxTableStates
                ? StateSummaries.Table(network, states.Counts, probabilities.ToArray(), Followed())
                : null
        );
    }

    public List<Finding> TailFindings()
    {
        var findings = new List<Finding>();
        for (int t = 0; t < Snapshots.Length && !context.HasExactMoments; t++)
        {
            foreach (var marginal in Snapshots[t].Marginals)
            {
                if (RareStates.CarryMean(marginal, Lost[t], context.Options.Tolerance))
                    findings.Add(new TailCarriesMean(marginal.Species, Vectors.Largest(Lost)));
            }
        }
        return findings;
    }

    /// <summary>The account of the answer, but for the solver's own figures.</summary>
    public SolutionDetails Account(double stepError, IEnumerable<Finding> more)
    {
        List<Finding> findings = [.. TailFindings(), .. FractionalRule.In(Snapshots), .. more];
        double error = Vectors.Largest(Lost) + stepError;
        bool isMet = error <= context.Options.Tolerance;
        if (!isMet)
            findings.Add(new ToleranceMissed(context.Problem.Reported, context.Options.Tolerance, error, false));
        return new(isMet ? SolutionStatus.Ok : SolutionStatus.ToleranceNotMet, SolutionMethod.Exact, Explanations.Exact)
        {
            ErrorEstimate = Math.Min(1, error),
            Evidence = Evidence.ExactEquation,
            LostProbability = Vectors.Largest(Lost),
            Warnings = FindingText.Of(findings),
            Slow = Array.ConvertAll(Followed(), i => network.Species[i].Name),
        };
    }

    public Solution ToSolution(SolutionDetails account) =>
        new Solution([.. Snapshots], account).RepeatedBy(
            (model, from) =>
                context.Again(model, from).Exact.TrySolve(double.PositiveInfinity) ?? throw Automatic.NotRepeated()
        );

    private int[] Followed()
    {
        var followed = new List<int>();
        for (int i = 0; i < network.Species.Length; i++)
        {
            if (i >= context.Problem.Network.Species.Length || context.Part.Holds[i])
                followed.Add(i);
        }
        return [.. followed];
    }
}
