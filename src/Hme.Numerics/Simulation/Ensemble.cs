using Hme.Numerics.Concurrency;
using Hme.Numerics.Model;

namespace Hme.Numerics.Simulation;

/// <summary>Runs many paths on several threads and turns them into a solution.</summary>
internal sealed class Ensemble(
    CompiledSampler sampler,
    long runs,
    int threads,
    IProgress<SolveProgress>? progress,
    CancellationToken deadline,
    CancellationToken cancellation
) : IParallelWork
{
    /// <summary>99% of samples of n paths are within this / √n of the true distribution in KS distance (Dvoretzky, Kiefer and Wolfowitz).</summary>
    public const double Noise = 1.63;

    private const int StepsBetweenChecks = 4096;

    /// <summary>After the time limit, running paths get this long to end: dropping them would favour paths with few jumps.</summary>
    private const int GraceMilliseconds = 2000;

    private readonly Worker[] workers = new Worker[(int)Math.Min(threads, 1 + ((runs - 1) / CompiledSampler.Lanes))];
    private long launched;
    private long finished;
    private volatile bool failed;

    public static long RunsFor(double tolerance) => (long)Math.Ceiling(Math.Pow(Noise / tolerance, 2) * (1 + 1e-12));

    public Solution Run(string explanation)
    {
        using (var team = new ThreadTeam(workers.Length))
            team.Share(this, workers.Length);
        cancellation.ThrowIfCancellationRequested();
        var sample = workers[0].Sample;
        for (int i = 1; i < workers.Length; i++)
            sample.Add(workers[i].Sample);
        if (sample.Paths == 0 || sample.Paths < Math.Min(runs, launched) / 2)
            throw new SolveException(
                "The time limit passed before the first paths ended. Raise --time-limit, or choose a shorter --time."
            );
        var snapshots = sample.Snapshots();
        var findings = new List<Finding>();
        for (int j = 0; j < sampler.Network.Reactions.Length; j++)
        {
            if (!sampler.Diffuses && Array.Exists(workers, worker => worker.Batch.WasBlocked(j)))
                findings.Add(new BlockedReaction(sampler.Network, j));
        }
        findings.AddRange(FractionalRule.In(snapshots));
        if (sample.Paths < runs)
            findings.Add(new PathsCutShort(sample.Paths, runs));

        // Paths that were cut off are the busiest ones, so leaving them out may shift a distribution by their share.
        double dropped = 1 - ((double)sample.Paths / Math.Min(runs, launched));
        var status =
            sample.Paths < runs ? SolutionStatus.ToleranceNotMet
            : sampler.Diffuses ? SolutionStatus.Unchecked
            : SolutionStatus.Ok;
        return new(
            snapshots,
            new(status, SolutionMethod.Simulation, explanation)
            {
                ErrorEstimate = Math.Min(1, (Noise / Math.Sqrt(sample.Paths)) + dropped),
                Runs = sample.Paths,
                Evidence = Evidence.Paths,
                Warnings = FindingText.Of(findings),
            }
        );
    }

    void IParallelWork.Run(int worker, int item)
    {
        try
        {
            Serve((workers[item] = new(this, sampler)).Batch, reports: worker == 0);
        }
        catch
        {
            failed = true;
            throw;
        }
    }

    private void Serve(PathBatch batch, bool reports)
    {
        for (long reported = 0, late = long.MaxValue; !batch.IsDone && !failed && Environment.TickCount64 < late; )
        {
            cancellation.ThrowIfCancellationRequested();
            batch.Advance(StepsBetweenChecks);
            late = deadline.IsCancellationRequested
                ? Math.Min(late, Environment.TickCount64 + GraceMilliseconds)
                : late;
            if (!reports || Environment.TickCount64 - reported < 50)
                continue;
            reported = Environment.TickCount64;
            progress?.Report(
                new(
                    "Simulating",
                    Math.Min(1, (Volatile.Read(ref finished) + (workers.Length * batch.PathsInFlight)) / runs),
                    0
                )
            );
        }
    }

    private long NextPath() =>
        !deadline.IsCancellationRequested && Interlocked.Increment(ref launched) is var path && path <= runs
            ? path - 1
            : -1;

    private sealed class Worker : IPathRecorder
    {
        private readonly Ensemble ensemble;
        private readonly int last;

        public Worker(Ensemble ensemble, CompiledSampler sampler)
        {
            (this.ensemble, last, Sample) = (ensemble, sampler.Problem.Times.Length - 1, new(sampler));
            Batch = new(sampler, this);
        }

        public PathTallies Sample { get; }

        public PathBatch Batch { get; }

        public long NextPath() => ensemble.NextPath();

        public void Record(long path, int output, double[] state)
        {
            Sample.Add(output, state);
            if (output == last)
                Interlocked.Increment(ref ensemble.finished);
        }
    }
}
