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

    private readonly List<double[]>[] states;
    private readonly PathBatch? batch;
    private int launched;

    private Pilot(CompiledSampler sampler)
    {
        states = Array.ConvertAll(sampler.Problem.Times, _ => new List<double[]>());
        batch = new(sampler, this);
    }

    /// <summary>Where paths are too long to sample, the moments with nothing slow stand in for them, if <paramref name="thorough"/>.</summary>
    public static PilotStatistics Run(Session session, bool thorough)
    {
        var asked = session.Problem;
        var problem = new Problem(
            session.Network,
            Grid(asked.Times),
            null,
            asked.Joint.Length == 2 ? (asked.Joint[0], asked.Joint[1]) : null,
            asked.Start
        );
        var sampler = new CompiledSampler(problem, new() { Seed = 0x504C54 });
        var pilot = new Pilot(sampler);
        bool complete = pilot.Sample(thorough ? MaxSteps : 3 * LaunchSteps, session.Deadline);
        session.Cancellation.ThrowIfCancellationRequested();
        if (!complete && thorough && FromMoments(session, sampler) is { } standIns)
            return new(sampler, standIns, isSampled: false, isComplete: true);
        return new(sampler, pilot.states, complete, complete);
    }

    public long NextPath() => launched < MaxPaths && (batch?.Steps ?? 0) < LaunchSteps ? launched++ : -1;

    public void Record(long path, int output, double[] state) => states[output].Add((double[])state.Clone());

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

    private static List<double[]>[]? FromMoments(Session session, CompiledSampler sampler)
    {
        const int StandIns = 32;
        string[] names = [.. Array.ConvertAll(sampler.Network.Species, s => s.Name), .. sampler.Counters];
        var plan = session.NewPlan([]) with
        {
            Times = sampler.Problem.Times,
            Order = 2,
            Accuracy = 1e-2,
            Reported = names,
            MaxTableStates = 0,
            MaxWork = Costs.PerSecond,
        };
        if (
            session.TryRun(plan with { Joint = sampler.Counters.Length > 0 ? plan.Joint : [] }, "Surveying")
            is not { Finished: true } attempt
        )
            return null;
        return Array.ConvertAll(attempt.Snapshots, snapshot =>
        {
            var states = new List<double[]>();
            for (int k = 0; k < StandIns; k++)
            {
                var state = new double[names.Length];
                for (int i = 0; i < state.Length; i++)
                    state[i] = snapshot.Marginals[i].Quantile(((k * ((2 * i) + 1) % StandIns) + 0.5) / StandIns);
                states.Add(state);
            }
            return states;
        });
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
