using Hme.Numerics.Model;
using Hme.Numerics.Simulation;

namespace Hme.Numerics.Refinement;

/// <summary>A short seeded simulation. Its budget is counted in steps, so the same model always gets the same pilot.</summary>
internal sealed class Pilot : IPathRecorder
{
    private const int GridTimes = 16;
    private const int CheckedOutputs = 8;
    private const int MaxPaths = 1024;

    /// <summary>New paths start until this many steps are taken, each of which serves every lane.</summary>
    private const int LaunchSteps = 30_000;

    /// <summary>Paths that would need more steps than this are given up.</summary>
    private const int MaxSteps = 12_000_000;

    private const double SecondsPerStep = 1.2e-7;

    /// <summary>A network with fewer likely states gets a smaller pilot in proportion, since its solve is quick too.</summary>
    private const double StatesForWholePilot = 1e5;

    /// <summary>The share that still leaves enough paths as evidence for a tolerance of 1%.</summary>
    private const double LeastShare = 0.3;

    private readonly List<double[]>[] states;
    private readonly PathBatch? batch;
    private readonly int leastPaths;
    private readonly double share;
    private int launched;

    private Pilot(CompiledSampler sampler, int leastPaths, double share)
    {
        this.share = share;
        this.leastPaths = leastPaths;
        states = Array.ConvertAll(sampler.Problem.Times, _ => new List<double[]>());
        batch = new(sampler, this);
    }

    /// <summary>Where paths are too long to sample, moments with nothing slow stand in. They guide the choice of labels, and are no evidence.</summary>
    public static PilotStatistics Survey(SolveContext context)
    {
        var sampler = Sampler(context);
        bool mayShrink = context.Rules.HasShortcuts && context.MeanField.HasFewJumps;
        double share = mayShrink ? Math.Clamp(context.MeanField.LikelyStates / StatesForWholePilot, LeastShare, 1) : 1;
        var sampled = Run(context, sampler, 0, MaxSteps, share);
        return !sampled.IsComplete && (FromExpansion(context, sampler) ?? FromMoments(context, sampler)) is { } standIns
            ? new(sampler, standIns, isSampled: false, isComplete: true)
            : sampled;
    }

    /// <summary>The nominal seconds of one path in each lane.</summary>
    public static double LeastSeconds(double jumpsPerPath) => SecondsPerStep * jumpsPerPath;

    /// <summary>A very short pilot, which may not reach the end.</summary>
    public static PilotStatistics Brief(SolveContext context) => Run(context, Sampler(context), 0, 3 * LaunchSteps);

    /// <summary>At least so many paths, however long they take.</summary>
    public static PilotStatistics WithPaths(SolveContext context, int paths) =>
        Run(context, Sampler(context), paths, long.MaxValue);

    public long NextPath() =>
        launched < leastPaths || (launched < share * MaxPaths && (batch?.Steps ?? 0) < share * LaunchSteps)
            ? launched++
            : -1;

    public void Record(long path, int output, double[] state) => states[output].Add((double[])state.Clone());

    private static CompiledSampler Sampler(SolveContext context)
    {
        var asked = context.Problem;
        return new(
            new(context.Network, Grid(asked.Times), null, asked.JointPair, asked.Start),
            new() { Seed = 0x504C54 }
        );
    }

    private static PilotStatistics Run(
        SolveContext context,
        CompiledSampler sampler,
        int leastPaths,
        long maxSteps,
        double share = 1
    )
    {
        var pilot = new Pilot(sampler, leastPaths, share);
        bool complete = pilot.Sample(maxSteps, context.Deadline);
        context.Cancellation.ThrowIfCancellationRequested();
        return new(sampler, pilot.states, complete, complete);
    }

    /// <summary>Even times, a few early ones for the first transient, and some of the output times.</summary>
    private static double[] Grid(double[] outputs)
    {
        double end = outputs[^1];
        List<double> times = [0];
        for (int i = -5; i < GridTimes; i++)
        {
            double next = i < 0 ? end / GridTimes * Math.Pow(3, i) : end * (i + 1) / GridTimes;
            for (int k = 1; k <= CheckedOutputs; k++)
            {
                double output = outputs[((outputs.Length * k) - 1) / CheckedOutputs];
                if (output > times[^1] && output < next)
                    times.Add(output);
            }
            if (next > times[^1])
                times.Add(next);
        }
        return [.. times];
    }

    /// <summary>Only for counts so large that steps of the moment equations would be too short.</summary>
    private static List<double[]>[]? FromExpansion(SolveContext context, CompiledSampler sampler)
    {
        const double Large = 1e5;
        if (!LargeCounts.Applies(context) || context.MeanField.Home is not { } home)
            return null;
        if (!Array.Exists(context.Part.Species, i => home.RangeUntil(i, context.Problem.End).High > Large))
            return null;
        var noise = new LargeCounts(
            context.For(context.Problem, context.Options with { Tolerance = 0.1 }),
            context.Problem.End
        ).Noise;
        return MeanFieldSurvey.WithinBudget(() => Array.ConvertAll(sampler.Problem.Times, time =>
            {
                noise.AdvanceTo(time, graded: false);
                var (_, centre, _, covariance) = noise.State;

                // The logistic distribution's quantiles are near enough to a Gaussian's.
                return StandIns(centre.Length, (i, level) =>
                    Math.Max(
                        0,
                        Math.Round(
                            centre[i] + (0.6 * Math.Log(level / (1 - level)) * Math.Sqrt(Math.Abs(covariance[i, i])))
                        )
                    )
                );
            }));
    }

    /// <summary>States whose counts run through their quantiles, each in another order.</summary>
    private static List<double[]> StandIns(int counts, Func<int, double, double> quantile)
    {
        const int Count = 32;
        var states = new List<double[]>();
        for (int k = 0; k < Count; k++)
        {
            var state = new double[counts];
            for (int i = 0; i < state.Length; i++)
                state[i] = quantile(i, ((k * ((2 * i) + 1) % Count) + 0.5) / Count);
            states.Add(state);
        }
        return states;
    }

    private static List<double[]>[]? FromMoments(SolveContext context, CompiledSampler sampler)
    {
        string[] names = [.. Array.ConvertAll(sampler.Network.Species, s => s.Name), .. sampler.Counters];
        var plan = context.NewPlan([]) with
        {
            Times = sampler.Problem.Times,
            Order = 2,
            Accuracy = 1e-2,
            Reported = names,
            MaxTableStates = 0,
            MaxWork = Costs.PerSecond,
        };
        if (
            context.TryRun(plan with { Joint = sampler.Counters.Length > 0 ? plan.Joint : [] }, "Surveying")
            is not { Finished: true } attempt
        )
            return null;
        return Array.ConvertAll(attempt.Snapshots, snapshot =>
            StandIns(names.Length, (i, level) => snapshot.Marginals[i].Quantile(level))
        );
    }

    private bool Sample(long budget, CancellationToken deadline)
    {
        while (!batch!.IsDone)
        {
            batch.Advance(4096);

            // The first transient may be far busier than the rest, so an early forecast must be far over the budget.
            double forecast = states[^1].Count > 0 ? 0 : batch.Steps * CompiledSampler.Lanes / batch.PathsInFlight;
            if (
                batch.Steps > budget
                || deadline.IsCancellationRequested
                || forecast > budget * Math.Max(2, 1e6 / batch.Steps)
            )
                return batch.IsDone;
        }
        return true;
    }
}
