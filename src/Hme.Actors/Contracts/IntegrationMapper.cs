using System.Runtime.InteropServices;
using Google.Protobuf;
using Hme.Numerics.Integration;
using Hme.Numerics.Partitioning;
using static Hme.Actors.Contracts.Decoding;

namespace Hme.Actors.Contracts;

/// <summary>Maps a plan and the state of its integration to and from integration.proto.</summary>
internal static class IntegrationMapper
{
    private const int SumBytes = 16;

    public static Proto.Plan ToContract(this Plan plan) =>
        new()
        {
            Network = plan.Network.ToContract(),
            Times = { plan.Times },
            Slow = { plan.Slow },
            Start = plan.Start.ToContract(),
            Order = plan.Order,
            FastModel = (Proto.FastModel)plan.FastModel,
            Closure = (Proto.Closure)plan.Closure,
            Reported = { plan.Reported },
            Joint = { plan.Joint },
            Clock = plan.Clock is { } clock ? new() { Species = clock.Species, ResetBy = { clock.ResetBy } } : null,
            Widths = { plan.Widths },
            StatesPerBlock = plan.StatesPerBlock,
            Accuracy = plan.Accuracy,
            MaxStates = plan.MaxStates,
            MaxWork = plan.MaxWork,
            MaxTableStates = plan.MaxTableStates,
            Paper = plan.Paper is { } paper ? ToContract(paper) : null,
        };

    public static Plan FromContract(this Proto.Plan plan) =>
        new(plan.Network.Required().FromContract(), [.. plan.Times], [.. plan.Slow])
        {
            Start = plan.Start.Required().FromContract(),
            Order = plan.Order,
            FastModel = Known((FastModel)plan.FastModel),
            Closure = Known((Closure)plan.Closure),
            Reported = [.. plan.Reported],
            Joint = [.. plan.Joint],
            Clock = plan.Clock is { } clock ? new(clock.Species, [.. clock.ResetBy]) : null,
            Widths = [.. plan.Widths],
            StatesPerBlock = plan.StatesPerBlock,
            Accuracy = plan.Accuracy,
            MaxStates = plan.MaxStates,
            MaxWork = plan.MaxWork,
            MaxTableStates = plan.MaxTableStates,
            Paper = plan.Paper is { } paper ? new(paper.Step, paper.Threshold, paper.Limit, paper.PrintedStart) : null,
        };

    public static Proto.GridIndex ToContract(this GridIndex index) => new() { Coordinates = { index.Coordinates } };

    public static GridIndex FromContract(this Proto.GridIndex index) => new([.. index.Required().Coordinates]);

    public static Proto.Round ToContract(this Round round) =>
        new()
        {
            Number = round.Number,
            Scheme = (Proto.Scheme)round.Scheme,
            Stages = round.Stages,
            Time = round.Time,
            Step = round.Step,
            Commit = round.Commit,
            Added = { round.Added.Select(ToContract) },
            Removed = { round.Removed.Select(ToContract) },
            Seeds =
            {
                round.Seeds.Select(seed => new Proto.AddedMoments
                {
                    Label = { seed.Label },
                    Moments = { seed.Moments },
                }),
            },
            Reference = { round.Reference },
            Scale = { round.Scale },
            SegmentStart = round.SegmentStart,
            SegmentEnd = round.SegmentEnd,
            RateCap = round.RateCap,
            Significance = round.Significance,
            Pressure = round.Pressure,
            WantsTable = round.WantsTable,
        };

    public static Round FromContract(this Proto.Round round)
    {
        Require(round is { Number: >= 0, Stages: >= 0 }, "a round is missing or has a negative count");
        return new(round.Number, Known((Scheme)round.Scheme), round.Stages, round.Time, round.Step)
        {
            Commit = round.Commit,
            Added = round.Added.ToArray(FromContract),
            Removed = round.Removed.ToArray(FromContract),
            Seeds = round.Seeds.ToArray(seed => new AddedMoments([.. seed.Label], [.. seed.Moments])),
            Reference = [.. round.Reference],
            Scale = [.. round.Scale],
            SegmentStart = round.SegmentStart,
            SegmentEnd = round.SegmentEnd,
            RateCap = round.RateCap,
            Significance = round.Significance,
            Pressure = round.Pressure,
            WantsTable = round.WantsTable,
        };
    }

    public static Proto.RoundReport ToContract(this RoundReport report)
    {
        var contract = new Proto.RoundReport
        {
            Sums = ByteString.CopyFrom(MemoryMarshal.AsBytes(report.Sums.AsSpan())),
            Maxima = { report.Maxima },
            Wanted = { report.Wanted.Select(ToContract) },
            Idle =
            {
                report.Idle.Select(tile => new Proto.IdleTile
                {
                    Cell = tile.Cell.ToContract(),
                    Probability = tile.Probability,
                }),
            },
            Bins = { report.Bins.Select(ToContract) },
            Rows = { report.Rows.Select(SolveMapper.ToRow) },
        };
        if (report.Fault is not null)
            contract.Fault = report.Fault;
        return contract;
    }

    public static RoundReport FromContract(this Proto.RoundReport report)
    {
        Require(report.Required().Sums.Length % SumBytes == 0, "a sum is cut short");
        return new(MemoryMarshal.Cast<byte, Int128>(report.Sums.Span).ToArray(), [.. report.Maxima])
        {
            Wanted = report.Wanted.ToArray(FromContract),
            Idle = report.Idle.ToArray(tile => new IdleTile(tile.Cell.FromContract(), tile.Probability)),
            Fault = report.HasFault ? report.Fault : null,
            Bins = report.Bins.ToArray(FromContract),
            Rows = report.Rows.ToArray(SolveMapper.FromRow),
        };
    }

    public static Proto.SolveState ToContract(this SolveState state)
    {
        var contract = new Proto.SolveState
        {
            Stop = (Proto.StopReason)state.Stop,
            Round = state.Round.ToContract(),
            Window = { state.Window.Select(ToContract) },
            Totals = ToContract(state.Totals),
            StepHistory = ToContract(state.StepHistory),
            Maxima = { state.Maxima },
            Outputs = { state.Outputs.Select(ToContract) },
            History = { state.History.Select(SolveMapper.ToContract) },
        };
        if (state.Message is not null)
            contract.Message = state.Message;
        return contract;
    }

    public static SolveState FromContract(this Proto.SolveState state) =>
        new(
            Known((StopReason)state.Required().Stop),
            state.HasMessage ? state.Message : null,
            state.Round.FromContract(),
            state.Window.ToArray(FromContract),
            FromContract(state.Totals.Required()),
            FromContract(state.StepHistory.Required()),
            [.. state.Maxima],
            state.Outputs.ToArray(FromContract),
            state.History.ToArray(SolveMapper.FromContract)
        );

    public static Proto.BlockState ToContract(this BlockState block) =>
        new()
        {
            Known = { block.Known.Select(ToContract) },
            Tiles =
            {
                block.Tiles.Select(tile => new Proto.TileState
                {
                    Cell = tile.Cell.ToContract(),
                    Values = { tile.Values },
                }),
            },
        };

    public static BlockState FromContract(this Proto.BlockState block) =>
        new(
            block.Required().Known.ToArray(FromContract),
            block.Tiles.ToArray(tile => new TileState(tile.Cell.FromContract(), [.. tile.Values]))
        );

    private static Proto.PaperRule ToContract(PaperRule paper) =>
        new()
        {
            Step = paper.Step,
            Threshold = paper.Threshold,
            Limit = paper.Limit,
            PrintedStart = paper.PrintedStart,
        };

    private static Proto.HistogramPage ToContract(HistogramPage page) =>
        new()
        {
            Output = page.Output,
            Row = page.Row,
            Page = page.Page,
            Values = { page.Values },
        };

    private static HistogramPage FromContract(Proto.HistogramPage page)
    {
        Require(page.Values.Count == SparseHistograms.PageSize, "a page of a histogram has the wrong size");
        return new(page.Output, page.Row, page.Page, [.. page.Values]);
    }

    private static Proto.SolveTotals ToContract(SolveTotals totals) =>
        new()
        {
            Steps = totals.Steps,
            Rejected = totals.Rejected,
            States = totals.States,
            PeakStates = totals.PeakStates,
            StateDerivatives = totals.StateDerivatives,
            Lost = totals.Lost,
            Created = totals.Created,
            StepError = totals.StepError,
        };

    private static SolveTotals FromContract(Proto.SolveTotals totals) =>
        new(
            totals.Steps,
            totals.Rejected,
            totals.States,
            totals.PeakStates,
            totals.StateDerivatives,
            totals.Lost,
            totals.Created,
            totals.StepError
        );

    private static Proto.StepHistory ToContract(StepHistory history) =>
        new()
        {
            ExplicitStep = history.ExplicitStep,
            ChebyshevStep = history.ChebyshevStep,
            ImexStep = history.ImexStep,
            ChainStep = history.ChainStep,
            SlowRate = history.SlowRate,
            TotalRate = history.TotalRate,
            RateSafety = history.RateSafety,
            ChebyshevRateSafety = history.ChebyshevRateSafety,
            AllowancesUsed = history.AllowancesUsed,
            NegativeProbability = history.NegativeProbability,
            ChebyshevBlowUps = history.ChebyshevBlowUps,
            LastStallCheck = history.LastStallCheck,
        };

    private static StepHistory FromContract(Proto.StepHistory history) =>
        new()
        {
            ExplicitStep = history.ExplicitStep,
            ChebyshevStep = history.ChebyshevStep,
            ImexStep = history.ImexStep,
            ChainStep = history.ChainStep,
            SlowRate = history.SlowRate,
            TotalRate = history.TotalRate,
            RateSafety = history.RateSafety,
            ChebyshevRateSafety = history.ChebyshevRateSafety,
            AllowancesUsed = history.AllowancesUsed,
            NegativeProbability = history.NegativeProbability,
            ChebyshevBlowUps = history.ChebyshevBlowUps,
            LastStallCheck = history.LastStallCheck,
        };
}
