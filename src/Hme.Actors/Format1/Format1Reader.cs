using System.Runtime.InteropServices;
using Google.Protobuf;
using Hme.Actors.Contracts;
using static Hme.Actors.Contracts.Decoding;

namespace Hme.Actors.Format1;

/// <summary>
/// Reads the records of format 1 into today's contracts. That format holds values without names, so the order of the
/// assignments below is the format. This file is frozen: a field added to a contract later keeps its default.
/// </summary>
internal sealed class Format1Reader(ReadOnlyMemory<byte> bytes, int maxObjects) : Format1Input(bytes, maxObjects)
{
    public const byte Version = 1;
    public const ulong JobLayout = 0xD39D61EC1D04741E;
    public const ulong PlanLayout = 0x6199F8E09D954DB3;
    public const byte EndOfFormula = byte.MaxValue;
    public const int ConstantOp = 0;
    public const int VariableOp = 1;

    /// <summary>The step controller's state was this many numbers, of which the last three could be absent.</summary>
    private const int StepHistoryNumbers = 12;

    private readonly List<Proto.FormulaNode> formulas = [];

    /// <summary>Reads a record without its checksum: the version, a hash that tells the kind of record, and the values.</summary>
    public T Read<T>()
        where T : class, IMessage
    {
        Require(Fixed<byte>() == Version, "another version of hme wrote it");
        IMessage? record = Fixed<ulong>() switch
        {
            JobLayout => JobSpec(),
            0xE6396B4DA69BCBCE => new Proto.JobResult
            {
                Solution = Flag() ? Solution() : null,
                State = Flag() ? SolveState() : null,
            },
            0x6040DBFA66CC76E4 => new Ledger
            {
                Term = Whole(),
                Owner = Whole(),
                Jobs = { List(JobEntry) },
            },
            0x8698F1A5F558513F => new CheckpointManifest
            {
                State = SolveState(),
                Parts = { List(PartEntry) },
                Workers = Int(),
            },
            0x27F7132BE1EAC9A1 => new CheckpointPart { Blocks = { List(SavedBlock) } },
            0xAD36E33A960CCFA1 => new FinishedPlan { Plan = Whole(), State = SolveState() },
            0x82274A1234E6AB86 => ResumeRecord(),
            PlanLayout => Plan(),
            _ => null,
        };
        Require(record is T && IsAtEnd, "another version of hme wrote it");
        return (T)record;
    }

    /// <summary>Whether the bytes hold all of the plan. A field or an operation that came later is lost in them.</summary>
    public static bool Holds(byte[] bytes, Proto.Plan plan)
    {
        try
        {
            return new Format1Reader(bytes, int.MaxValue).Read<Proto.Plan>().ToByteString() == plan.ToByteString();
        }
        catch (InvalidDataException)
        {
            return false;
        }
    }

    private Proto.ResumeRecord ResumeRecord()
    {
        var record = new Proto.ResumeRecord
        {
            JobId = Text(),
            Spec = JobSpec(),
            Directory = Text(),
            Arguments = { List(Text) },
        };
        if (Flag())
            record.Cluster = Text();
        if (Flag())
            record.Tls = Text();
        record.UsesPostgres = Flag();
        return record;
    }

    private Proto.JobSpec JobSpec() =>
        new()
        {
            Solve = Flag()
                ? new()
                {
                    Network = Network(),
                    Times = { Packed<double>() },
                    Options = Options(),
                }
                : null,
            Plan = Flag() ? Plan() : null,
        };

    private Proto.Network Network() =>
        new()
        {
            Name = Text(),
            Species =
            {
                List(() =>
                    new Proto.Species
                    {
                        Name = Text(),
                        Initial = Whole(),
                        IsBoundary = Flag(),
                    }
                ),
            },
            Reactions =
            {
                List(() =>
                    new Proto.Reaction
                    {
                        Name = Text(),
                        Reactants = { List(Term) },
                        Change = { List(Term) },
                        Law = Formula(),
                    }
                ),
            },
            Parameters = { List(() => new Proto.Parameter { Name = Text(), Initial = Real() }) },
            Derived = { List(() => new Proto.DerivedSpecies { Name = Text(), Amount = Formula() }) },
            Events = { List(Event) },
            Notices = { List(Text) },
            Formulas = { formulas },
        };

    private Proto.Term Term() => new() { Species = Int(), Count = Int() };

    private Proto.Event Event()
    {
        var e = new Proto.Event
        {
            Name = Text(),
            Trigger = Formula(),
            Assignments = { List(() => new Proto.Assignment { Variable = Int(), Value = Formula() }) },
            InitialValue = Flag(),
            Persistent = Flag(),
            UsesTriggerValues = Flag(),
        };
        if (Flag())
            e.Priority = Formula();
        return e;
    }

    /// <summary>The nodes that the record has not yet given, then the place of the root.</summary>
    private uint Formula()
    {
        for (int op = Fixed<byte>(); op != EndOfFormula; op = Fixed<byte>())
        {
            CountObjects(1);
            int arity = op switch
            {
                < 10 => 0,
                < 40 => 2,
                < 80 => 1,
                _ => 3,
            };
            formulas.Add(
                new()
                {
                    Op = op,
                    Constant = op == ConstantOp ? Real() : 0,
                    Variable = op == VariableOp ? Int() : 0,
                    Arguments = { Enumerable.Range(0, arity).Select(_ => (uint)Int()) },
                }
            );
        }
        return (uint)Int();
    }

    private Proto.StartDistribution Start() =>
        new()
        {
            TableSpecies = { List(Text) },
            States = { List(() => new Proto.Counts { Values = { Packed<long>() } }) },
            Probabilities = { Packed<double>() },
            PoissonSpecies = { List(Text) },
            PoissonMeans = { Packed<double>() },
        };

    private Proto.SolveOptions Options()
    {
        var options = new Proto.SolveOptions
        {
            Closure = (Proto.Closure)Int(),
            FastModel = (Proto.FastModel)Int(),
            ForbidsExact = Flag(),
            Joint = Flag() ? new() { First = Text(), Second = Text() } : null,
            KeepSlowStates = Flag(),
        };
        if (Flag())
            options.MaxStates = Whole();
        options.Method = (Proto.SolveMethod)Int();
        if (Flag())
            options.Order = Int();
        options.Slow = Flag() ? new() { Values = { List(Text) } } : null;
        options.Species = Flag() ? new() { Values = { List(Text) } } : null;
        options.Start = Flag() ? Start() : null;
        if (Flag())
            options.StatesPerBlock = Int();
        if (Flag())
            options.Threads = Int();
        if (Flag())
            options.TimeLimit = Whole();
        options.Tolerance = Real();
        options.WorkLimit = Real();
        return options;
    }

    private Proto.Plan Plan() =>
        new()
        {
            Network = Network(),
            Times = { Packed<double>() },
            Slow = { List(Text) },
            Accuracy = Real(),
            Clock = Flag() ? new() { Species = Int(), ResetBy = { Packed<int>() } } : null,
            Closure = (Proto.Closure)Int(),
            FastModel = (Proto.FastModel)Int(),
            Joint = { List(Text) },
            MaxStates = Whole(),
            MaxTableStates = Whole(),
            MaxWork = Real(),
            Order = Int(),
            Paper = Flag()
                ? new()
                {
                    Step = Real(),
                    Threshold = Real(),
                    Limit = Int(),
                    PrintedStart = Flag(),
                }
                : null,
            Reported = { List(Text) },
            Start = Start(),
            StatesPerBlock = Int(),
            Widths = { Packed<int>() },
        };

    private Proto.Solution Solution() => new() { Snapshots = { List(Snapshot) }, Details = Details() };

    private Proto.Snapshot Snapshot() =>
        new()
        {
            Time = Real(),
            Marginals = { List(Distribution) },
            Joint = Flag()
                ? new()
                {
                    First = Text(),
                    Second = Text(),
                    Rows = { List(JointRow) },
                }
                : null,
            SlowStates = Flag() ? new() { Columns = { List(Text) }, Rows = { List(Row) } } : null,
        };

    private Proto.Distribution Distribution() =>
        new()
        {
            Species = Text(),
            Min = Whole(),
            Probabilities = { Packed<double>() },
            Mean = Real(),
            StandardDeviation = Real(),
        };

    private Proto.JointRow JointRow() =>
        new()
        {
            First = Whole(),
            SecondMin = Whole(),
            Probabilities = { Packed<double>() },
        };

    private Proto.Row Row() => new() { Values = { Packed<double>() } };

    private Proto.SolutionDetails Details()
    {
        var details = new Proto.SolutionDetails
        {
            Status = (Proto.SolutionStatus)Int(),
            Method = (Proto.SolutionMethod)Int(),
            Explanation = Text(),
            Attempts = { List(Text) },
        };
        if (Flag())
            details.ErrorEstimate = Real();
        details.LostProbability = Real();
        details.Order = Int();
        details.Runs = Whole();
        details.Slow.Add(List(Text));
        details.SlowStates = Whole();
        details.Steps = Whole();
        details.Warnings.Add(List(Text));
        details.Window.Add(List(WindowSample));
        return details;
    }

    private Proto.WindowSample WindowSample() => new() { Time = Real(), States = Whole() };

    private Proto.SolveState SolveState()
    {
        var state = new Proto.SolveState { Stop = (Proto.StopReason)Int() };
        if (Flag())
            state.Message = Text();
        state.Round = Round();
        state.Window.Add(List(Cell));
        state.Totals = new()
        {
            Steps = Whole(),
            Rejected = Whole(),
            States = Whole(),
            PeakStates = Whole(),
            StateDerivatives = Real(),
            Lost = Real(),
            Created = Real(),
            StepError = Real(),
        };
        state.StepHistory = StepHistory();
        state.Maxima.Add(Packed<double>());
        state.Outputs.Add(List(RoundReport));
        state.History.Add(List(WindowSample));
        return state;
    }

    private Proto.StepHistory StepHistory()
    {
        double[] numbers = Packed<double>();
        Require(
            numbers.Length is >= StepHistoryNumbers - 3 and <= StepHistoryNumbers,
            "its step history has the wrong length"
        );
        Array.Resize(ref numbers, StepHistoryNumbers);
        return new()
        {
            ExplicitStep = numbers[0],
            ChebyshevStep = numbers[1],
            ImexStep = numbers[2],
            SlowRate = numbers[3],
            TotalRate = numbers[4],
            AllowancesUsed = numbers[5],
            RateSafety = numbers[6],
            NegativeProbability = numbers[7],
            LastStallCheck = numbers[8],
            ChainStep = numbers[9],
            ChebyshevRateSafety = numbers[10],
            ChebyshevBlowUps = (int)numbers[11],
        };
    }

    private Proto.Round Round() =>
        new()
        {
            Number = Whole(),
            Scheme = (Proto.Scheme)Int(),
            Stages = Int(),
            Time = Real(),
            Step = Real(),
            Added = { List(Cell) },
            Commit = Flag(),
            Pressure = Real(),
            RateCap = Real(),
            Reference = { Packed<double>() },
            Removed = { List(Cell) },
            Scale = { Packed<double>() },
            Seeds =
            {
                List(() => new Proto.AddedMoments { Label = { Packed<int>() }, Moments = { Packed<double>() } }),
            },
            SegmentEnd = Real(),
            SegmentStart = Real(),
            Significance = Real(),
            WantsTable = Flag(),
        };

    private Proto.RoundReport RoundReport()
    {
        var report = new Proto.RoundReport
        {
            Sums = ByteString.CopyFrom(MemoryMarshal.AsBytes(Packed<Int128>().AsSpan())),
            Maxima = { Packed<double>() },
            Bins =
            {
                List(() =>
                    new Proto.HistogramPage
                    {
                        Output = Int(),
                        Row = Whole(),
                        Page = Whole(),
                        Values = { Packed<long>() },
                    }
                ),
            },
        };
        if (Flag())
            report.Fault = Text();
        report.Idle.Add(List(() => new Proto.IdleTile { Cell = Cell(), Probability = Real() }));
        report.Rows.Add(List(Row));
        report.Wanted.Add(List(Cell));
        return report;
    }

    private Proto.GridIndex Cell() => new() { Coordinates = { Packed<int>() } };

    private SavedBlock SavedBlock() =>
        new()
        {
            Block = Cell(),
            State = new() { Known = { List(Cell) }, Tiles = { List(Tile) } },
        };

    private Proto.TileState Tile() => new() { Cell = Cell(), Values = { Packed<double>() } };

    private PartEntry PartEntry() => new() { Number = Whole(), Checksum = Whole() };

    private JobEntry JobEntry() =>
        new()
        {
            Id = Text(),
            Model = Text(),
            EndTime = Real(),
            Submitted = Whole(),
            Checkpoints = { List(Checkpoint) },
            Collected = Flag(),
            Ended = Whole(),
            Failure = Flag() ? new() { Kind = (FailureKind)Int(), Cause = Text() } : null,
            State = (JobState)Int(),
            Takeovers = Int(),
        };

    private CheckpointEntry Checkpoint() =>
        new()
        {
            Serial = Whole(),
            Plan = Whole(),
            Manifest = Whole(),
            View = new()
            {
                Time = Real(),
                Step = Whole(),
                Written = Whole(),
            },
        };
}
