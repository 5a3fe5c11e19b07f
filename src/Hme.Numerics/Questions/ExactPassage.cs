using Hme.Numerics.Direct;
using Hme.Numerics.Model;
using Hme.Numerics.Refinement;
using Hme.Numerics.Sparse;

namespace Hme.Numerics.Questions;

/// <summary>The direct solver's answers for a stopped network. Each is null if the equation is too large.</summary>
internal sealed class ExactPassage
{
    /// <summary>The nominal seconds that it gets where another method may take over.</summary>
    private const double Seconds = 12;

    /// <summary>Each try takes at most this share of a time limit, to leave time for that other method.</summary>
    private const double ShareOfLimit = 0.1;

    /// <summary>A density is a flow out of a few states, so they must be more accurate than the tolerance on their sum.</summary>
    private const double DensityMargin = 0.01;

    private readonly SolveContext context;
    private readonly StartDistribution start;
    private StateSet? states;

    public ExactPassage(SolveContext context, StartDistribution start)
    {
        this.context = context;
        this.start = start;
    }

    public List<Finding> Findings { get; } = [];

    public int States => states?.Count ?? 0;

    public static bool Applies(SolveContext context) =>
        context.Options is { Method: not SolveMethod.Simulation, Slow: null, ForbidsExact: false }
        && ExactEquation.Applies(context.Problem.Network);

    public PassageMoments? Moments() => Try(context, own =>
        {
            var checks = new LawChecks(own.Network);
            var vector = StateVector.Start(own, start, blocks: 1).AfterEvents(own, null, 0, 0);
            var moments = PassageMoments.Of(own, vector, Stopped(own), StoppedNetwork.Condition(own.Network), checks);
            checks.Blocked.ForEach(j => Findings.Add(new BlockedReaction(own.Network, j)));
            return moments;
        });

    public (PassageCurve Curve, double Error)? Curve(double[] times)
    {
        // Schedules are worked out up to the last time, so a network that reads the clock is made anew.
        var timed = context.For(context.Problem.With(times: times));
        states = timed.MeanField.IsAutonomous ? states : null;
        double error = 0;
        var curve = Try(timed, own =>
        {
            var laws = Laws.Of(own.Network);
            var transient = new Transient(
                own,
                own.Network,
                laws,
                DirectAccuracy.For(DensityMargin * context.Options.Tolerance)
            )
            {
                Progress = time => context.Report("Solving exactly", time / times[^1], own.Count),
            };
            var found = new PassageCurve(times, new double[times.Length], new double[times.Length]);
            (ChainStructure Structure, RateMatrix Matrix, double[] Stopped)? cached = null;
            transient.Run(StateVector.Start(own, start, blocks: 1), times, (k, vector) =>
            {
                if (cached?.Structure != own.Structure || laws.ReadTime)
                    cached = (
                        own.Structure,
                        own.Structure.GeneratorAt(laws, times[k]).Matrix,
                        own.Structure.Formulas.Evaluate(Stopped(own), 0)
                    );
                (found.Probabilities[k], found.Densities[k]) = Stopping(
                    vector.Widened(own.Count),
                    cached.Value.Matrix,
                    cached.Value.Stopped
                );
                error = vector.Lost;
            });
            transient.Checks.Blocked.ForEach(j => Findings.Add(new BlockedReaction(own.Network, j)));
            error += transient.StepError;
            return found;
        });
        return curve is null ? null : (curve, error);
    }

    private static Expr Stopped(StateSet states) => SolveContext.Quantity(states.Network, StoppedNetwork.Rule);

    /// <summary>The probability of the stopped states, and the flow into them.</summary>
    private static (double Probability, double Density) Stopping(
        StateVector vector,
        RateMatrix matrix,
        double[] stopped
    )
    {
        double flow = 0;
        for (int e = 0; e < matrix.Jumps; e++)
        {
            if (matrix.Target[e] < matrix.Size)
                flow += stopped[matrix.Target[e]] * matrix.Rate[e] * vector.Values[matrix.Source[e]];
        }
        return (Math.Clamp(Vectors.Dot(vector[0], stopped), 0, 1), Math.Max(0, flow));
    }

    private T? Try<T>(SolveContext own, Func<StateSet, T> solve)
        where T : class
    {
        states ??= new(own.Network, ExactEquation.MaxStates(own), new(own.Deadline));
        bool isLastResort = own.Options.Method == SolveMethod.Exact;
        double seconds = Math.Min(Seconds, ShareOfLimit * own.Options.TimeLimit?.TotalSeconds ?? Seconds);
        states.Work.Limit = isLastResort
            ? double.PositiveInfinity
            : states.Work.Spent + (seconds * WorkMeter.PerSecond);
        try
        {
            return solve(states);
        }
        catch (OverBudgetException)
        {
            return null;
        }
        catch (OperationCanceledException) when (!own.Cancellation.IsCancellationRequested)
        {
            return null;
        }
    }
}
