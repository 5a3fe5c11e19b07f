using System.Runtime.CompilerServices;
using Hme.Numerics.Concurrency;
using Hme.Numerics.Equations;
using Hme.Numerics.Model;

namespace Hme.Numerics.Integration;

/// <summary>
/// Makes every decision of a solve: it accepts or rejects a step, changes the window, and opens the next round. It sees
/// only merged reports, so it decides the same under any engine.
/// </summary>
internal sealed class SolveController
{
    private const int HistorySamples = 200;

    /// <summary>The probabilities' absolute values sum to 1. Beyond this sum, a step has blown up whatever its error estimate says.</summary>
    private const double MaxMagnitude = 2;

    /// <summary>The paper's printed rule makes probability, so only a far larger sum shows that it has diverged.</summary>
    private const double MaxPaperMagnitude = 1e3;

    /// <summary>The least rise of the rate bounds after a step that the cap held back too much.</summary>
    private const double RateBoundGrowth = 1.1;

    /// <summary>Times closer than this share, a few dozen roundings, are the same time.</summary>
    private const double RelativeTimeResolution = 1e-14;

    private const double TimeResolution = 1e-190;

    /// <summary>The paper's last fixed step may be longer by this share, rather than leave a sliver.</summary>
    private const double PaperStepSlack = 1e-6;

    /// <summary>A small window shares the accuracy as if it had this many more states, since it may grow.</summary>
    private const int SpareStates = 10_000;

    /// <summary>The multiple of its share of the accuracy that may flow into a missing tile before the tile is added.</summary>
    private const double PressureShare = 1.5;

    /// <summary>A window of fewer tiles shares the accuracy as if it had this many.</summary>
    private const int LeastTiles = 8;

    private readonly CompiledPlan compiled;
    private readonly Window window;
    private readonly Timeline timeline;
    private readonly StepController steps;
    private readonly StallDetector stalls;
    private readonly StepHistory stepHistory;
    private readonly double[] maxima;
    private readonly List<RoundReport> outputs;
    private readonly List<WindowSample> history;
    private string? message;

    public SolveController(CompiledPlan compiled)
        : this(compiled, Beginning(compiled))
    {
        Round = Round with { SegmentEnd = Math.BitDecrement(timeline.NextSwitch(0)) };
        Open(Round with { Added = [.. window.Tiles] }, first: true);
    }

    public SolveController(CompiledPlan compiled, SolveState saved)
    {
        if (saved.Maxima.Length != compiled.Layout.MaximumCount)
            throw new SolveException("A checkpoint does not fit its plan.");
        this.compiled = compiled;
        Stop = saved.Stop;
        message = saved.Message;
        Round = saved.Round;
        Totals = saved.Totals;
        maxima = (double[])saved.Maxima.Clone();
        outputs = [.. saved.Outputs];
        history = [.. saved.History];
        stepHistory = saved.StepHistory with { };
        steps = new(compiled, stepHistory);
        stalls = new(compiled, stepHistory);
        timeline = Timeline.Of(compiled.Plan.Network, End);
        window = new(compiled);
        window.Change(saved.Window, []);
    }

    public StopReason Stop { get; private set; }

    /// <summary>The open round.</summary>
    public Round Round { get; private set; }

    public SolveTotals Totals { get; private set; }

    public IReadOnlyCollection<GridIndex> Blocks => window.Blocks;

    /// <summary>The blocks that start with the open round.</summary>
    public IReadOnlyList<GridIndex> NewBlocks => window.NewBlocks;

    /// <summary>The blocks that are gone from it.</summary>
    public IReadOnlyList<GridIndex> EndedBlocks => window.EndedBlocks;

    private double End => compiled.Plan.Times[^1];

    /// <summary>The open round as a new block must get it.</summary>
    public Round Opening(GridIndex block) =>
        Round with
        {
            Commit = false,
            Added = window.Around(block),
            Removed = [],
            Seeds = Array.FindAll(Round.Seeds, seed =>
                compiled.BlockOf(compiled.Tiling.TileOf(seed.Label)).Equals(block)
            ),
        };

    public Dictionary<GridIndex, long> TilesByBlock() => window.TilesByBlock();

    public SolveState Save() =>
        new(
            Stop,
            message,
            Round,
            [.. window.Tiles],
            Totals,
            stepHistory with
            { },
            (double[])maxima.Clone(),
            [.. outputs],
            [.. history]
        );

    /// <summary>Takes the merged report of all blocks, and opens the next round or stops.</summary>
    public void Absorb(RoundReport report)
    {
        var next = Round with { Number = Round.Number + 1, Commit = false, Added = [], Removed = [], Seeds = [] };
        switch (Round.Scheme)
        {
            case Scheme.Output:
                outputs.Add(report);
                Sample(Round.Time);
                Open(Plan(next));
                break;
            case Scheme.Events when report.Wanted.Length > 0:
                Open(next with { Added = Distinct(report.Wanted) });
                break;
            case Scheme.Events or Scheme.Diagnostics:
                next = Accept(report, next with { Commit = Round.Scheme == Scheme.Events });
                steps.Restart(End);
                Open(Round.Number == 0 && compiled.Plan.Network.Events.Length > 0 ? EventsAt(next) : Plan(next));
                break;
            default:
                Open(Plan(Judge(report, next)));
                break;
        }
    }

    private static SolveState Beginning(CompiledPlan compiled)
    {
        var start = new InitialMoments(compiled);
        var scale = new double[start.Reference.Length];
        for (int i = 0; i < scale.Length; i++)
            scale[i] = 1 + Math.Abs(start.Reference[i]);
        var round = new Round(0, Scheme.Diagnostics, 0, 0, 0)
        {
            Seeds = start.Seeds,
            Reference = start.Reference,
            Scale = scale,
        };
        var tiles = Distinct(Array.ConvertAll(round.Seeds, seed => compiled.Tiling.TileOf(seed.Label)));
        return new(
            StopReason.Running,
            null,
            round,
            tiles,
            new(0, 0, 0, 0, 0, start.Lost, 0, 0),
            new StepHistory(),
            new double[compiled.Layout.MaximumCount],
            [],
            []
        );
    }

    private static GridIndex[] Distinct(GridIndex[] cells) =>
        cells.Length < 2 ? cells : [.. new HashSet<GridIndex>(cells)];

    /// <summary>Inlined, its Int128 would keep every caller from being compiled ahead of time.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static double Sum(RoundReport report, int place) => FixedPoint.ToDouble(report.Sums[place]);

    private static Round EventsAt(Round next) =>
        next with
        {
            Scheme = Scheme.Events,
            Stages = 1,
            Step = 0,
            RateCap = double.PositiveInfinity,
        };

    private Round Judge(RoundReport report, Round next)
    {
        double work = Totals.States * Round.Stages * StepController.StageCost(compiled, Round.Scheme),
            error = Sum(report, DiagnosticSums.Error);
        Totals = Totals with { StateDerivatives = Totals.StateDerivatives + work };
        if (compiled.Plan.Paper is { } paper)
        {
            next = PaperWindow.Extend(paper, report.Rows, Sum(report, DiagnosticSums.Probability), next);
            Totals = Totals with { Created = Totals.Created + (next.Seeds.Length > 0 ? next.Seeds[0].Moments[0] : 0) };
            if (!(Sum(report, DiagnosticSums.Magnitude) < MaxPaperMagnitude))
                Stop = StopReason.Diverged;
        }
        else if (!Passes(report, error, ref next))
        {
            Totals = Totals with { Rejected = Totals.Rejected + 1 };
            return next;
        }
        double stop = NextStop(Round.Time);
        Totals = Totals with { Steps = Totals.Steps + 1, StepError = Totals.StepError + error };
        return Accept(
            report,
            next with
            {
                Commit = true,
                Time = stop - Round.Time <= Round.Step ? stop : Round.Time + Round.Step,
            }
        );
    }

    /// <summary>A step fails by its error, by losing probability that a wider window would keep, or by holding too much back at the cap.</summary>
    private bool Passes(RoundReport report, double error, ref Round next)
    {
        bool hasBlownUp = !(Sum(report, DiagnosticSums.Magnitude) < MaxMagnitude);
        double negative =
            FixedPoint.ToDouble(report.Sums[DiagnosticSums.Magnitude] - report.Sums[DiagnosticSums.Probability]) / 2;
        if (!steps.Judge(Round, hasBlownUp ? double.PositiveInfinity : error, negative))
            return false;
        next = next with { Added = Distinct(report.Wanted) };
        if (Sum(report, DiagnosticSums.Slowed) > compiled.Plan.Accuracy)
        {
            stepHistory.SlowRate = Math.Max(
                RateBoundGrowth * stepHistory.SlowRate,
                report.Maxima[DiagnosticMaxima.SlowRate]
            );
            stepHistory.TotalRate = Math.Max(
                RateBoundGrowth * stepHistory.TotalRate,
                report.Maxima[DiagnosticMaxima.TotalRate]
            );
            return false;
        }
        if (next.Added.Length > 0 && Math.Abs(Sum(report, DiagnosticSums.Lost)) > steps.LossAllowance(Round.Step))
            return false;
        Int128 pruned = 0;
        foreach (var tile in report.Idle)
            pruned += FixedPoint.From(tile.Probability);
        Totals = Totals with { Lost = Totals.Lost + FixedPoint.ToDouble(pruned) };
        next = next with { Removed = Array.ConvertAll(report.Idle, tile => tile.Cell) };
        return true;
    }

    /// <summary>Takes over what the diagnostics of an accepted state found, and keeps the reference within a deviation of the mean.</summary>
    private Round Accept(RoundReport report, Round next)
    {
        if (report.Fault is not null)
            (Stop, message) = (StopReason.Fault, report.Fault);
        Totals = Totals with { Lost = Totals.Lost + Sum(report, DiagnosticSums.Lost) };
        stepHistory.SlowRate = report.Maxima[DiagnosticMaxima.SlowRate];
        stepHistory.TotalRate = report.Maxima[DiagnosticMaxima.TotalRate];
        for (int i = 0; i < maxima.Length; i++)
            maxima[i] = Math.Max(
                maxima[i],
                i == DiagnosticMaxima.Slowed ? Sum(report, DiagnosticSums.Slowed) : report.Maxima[i]
            );
        var reference = (double[])Round.Reference.Clone();
        var scale = new double[Round.Scale.Length];
        for (int i = 0; i < scale.Length; i++)
        {
            double unit = Round.Scale[i],
                total = Sum(report, DiagnosticSums.Probability),
                offset = Sum(report, DiagnosticSums.Moments + (2 * i)) * unit / total;
            double variance =
                compiled.Layout.Order < 2
                    ? Math.Abs(reference[i] + offset)
                    : Math.Max(
                        0,
                        (Sum(report, DiagnosticSums.Moments + (2 * i) + 1) * unit * unit / total) - (offset * offset)
                    );
            if (offset * offset > variance + 1 && next.Seeds.Length == 0)
                reference[i] += Math.Round(offset);
            scale[i] = Math.Sqrt(1 + variance);
        }
        return next with { Reference = reference, Scale = scale };
    }

    private double NextStop(double time) => Math.Min(timeline.NextStop(time), compiled.Plan.Times[outputs.Count]);

    /// <summary>At a switch the events come first, then the output, then the next step.</summary>
    private Round Plan(Round next)
    {
        if (outputs.Count == compiled.Plan.Times.Length)
        {
            Stop = StopReason.Finished;
            return next;
        }
        while (true)
        {
            if (next.Time > next.SegmentEnd)
            {
                next = next with
                {
                    SegmentStart = next.Time,
                    SegmentEnd = Math.BitDecrement(timeline.NextSwitch(next.Time)),
                    Scheme = Scheme.Diagnostics,
                    Stages = 0,
                    Step = 0,
                };
                return Array.Exists(compiled.Plan.Network.Events, e => e.Trigger.ReadsTime) ? EventsAt(next) : next;
            }
            if (next.Time >= compiled.Plan.Times[outputs.Count])
                return next with
                {
                    Scheme = Scheme.Output,
                    Stages = 0,
                    Step = 0,
                    WantsTable = Totals.States <= compiled.Plan.MaxTableStates,
                };
            double stop = NextStop(next.Time),
                remaining = stop - next.Time;
            if (remaining > (RelativeTimeResolution * stop) + TimeResolution)
                return Step(next, remaining);
            next = next with { Time = stop };
        }
    }

    private Round Step(Round next, double remaining)
    {
        if (compiled.Plan.Paper is { } paper)
            return next with
            {
                Scheme = Scheme.Euler,
                Stages = 1,
                Step = remaining < paper.Step * (1 + PaperStepSlack) ? remaining : paper.Step,
                RateCap = double.PositiveInfinity,
            };
        next = steps.Propose(next, remaining);
        if (stalls.HasStalled(next, Totals) && Stop == StopReason.Running)
            Stop = StopReason.Diverged;
        return next;
    }

    private void Open(Round next, bool first = false)
    {
        long tiles = window.Tiles.Count + (first ? 0 : next.Added.Length - next.Removed.Length),
            states = tiles * compiled.StatesPerTile;
        if (Stop == StopReason.Running)
            Stop =
                states > compiled.Plan.MaxStates ? StopReason.TooManyStates
                : stalls.IsOverBudget(next.Time, Totals) ? StopReason.TooMuchWork
                : Stop;
        if (!first && Stop == StopReason.Running)
            window.Change(next.Added, next.Removed);
        Totals = Totals with { States = states, PeakStates = Math.Max(Totals.PeakStates, states) };
        double accuracy = compiled.Plan.Accuracy;
        Round = next with
        {
            Significance = accuracy / (states + SpareStates),
            Pressure =
                next.Scheme == Scheme.Events
                    ? compiled.Layout.Inert
                    : PressureShare * accuracy / (End * Math.Max(LeastTiles, tiles)),
        };
        if (history.Count == 0 || next.Time - history[^1].Time > End / HistorySamples)
            Sample(next.Time);
    }

    private void Sample(double time)
    {
        if (history.Count == 0 || (time > history[^1].Time && (time == End || history.Count < 2 * HistorySamples)))
            history.Add(new(time, Totals.States));
    }
}
