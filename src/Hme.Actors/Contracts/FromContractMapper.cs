using System.Diagnostics.CodeAnalysis;
using System.Runtime.InteropServices;
using Google.Protobuf;
using Hme.Numerics.Integration;
using Hme.Numerics.Partitioning;
using Riok.Mapperly.Abstractions;
using static Hme.Actors.Contracts.Decoding;

namespace Hme.Actors.Contracts;

/// <summary>Maps contracts to values, or throws <see cref="InvalidDataException"/>. <see cref="ModelValidation"/> checks what was read.</summary>
internal static partial class FromContractMapper
{
    public static JobSpec FromContract(this Proto.JobSpec spec) => Map(spec, Generated.Read);

    public static JobResult FromContract(this Proto.JobResult result) => Map(result, Generated.Read);

    public static SolveOptions FromContract(this Proto.SolveOptions options) => Map(options, Generated.Read);

    public static Plan FromContract(this Proto.Plan plan) => Map(plan, Generated.Read);

    public static GridIndex FromContract(this Proto.GridIndex index) => Map(index, Generated.Read);

    public static Round FromContract(this Proto.Round round) => Map(round, Generated.Read);

    public static RoundReport FromContract(this Proto.RoundReport report) => Map(report, Generated.Read);

    public static SolveState FromContract(this Proto.SolveState state) => Map(state, Generated.Read);

    public static BlockState FromContract(this Proto.BlockState block) => Map(block, Generated.Read);

    public static Snapshot FromContract(this Proto.Snapshot snapshot) => Map(snapshot, Generated.Read);

    public static Solution FromContract(this Proto.Solution solution) => Map(solution, Generated.Read);

    public static ReactionNetwork FromContract(this Proto.Network network) => Map(network, Generated.Read);

    private static TValue Map<TContract, TValue>(TContract contract, Func<TContract, TValue> read)
        where TContract : class, IMessage
    {
        try
        {
            return read(contract.Required());
        }
        catch (ArgumentException failure)
        {
            throw failure is ArgumentOutOfRangeException { ActualValue: Enum value }
                ? new InvalidDataException($"it holds an unknown {value.GetType().Name}", failure)
                : new InvalidDataException($"it lacks its {failure.ParamName}", failure);
        }
    }

    /// <summary>
    /// Mapperly writes the partial methods, and the build fails on a property that nothing fills. It uses one of the other
    /// methods for the items of a list only if that takes null.
    /// </summary>
    [Mapper(RequiredMappingStrategy = RequiredMappingStrategy.Target, EnumMappingStrategy = EnumMappingStrategy.ByName)]
    [SuppressMessage("Performance", "CA1859", Justification = "Mapperly chooses a method by its exact types.")]
    private static partial class Generated
    {
        private const int SumBytes = 16;

        public static partial JobSpec Read(Proto.JobSpec spec);

        public static partial JobResult Read(Proto.JobResult result);

        public static partial Plan Read(Proto.Plan plan);

        public static partial GridIndex Read(Proto.GridIndex index);

        public static partial BlockState Read(Proto.BlockState block);

        public static partial Snapshot Read(Proto.Snapshot snapshot);

        [MapProperty(nameof(Proto.Solution.Details), nameof(Solution.Account))]
        public static partial Solution Read(Proto.Solution solution);

        public static ReactionNetwork Read(Proto.Network network) => new NetworkReader(network).Read();

        public static Round Read(Proto.Round round) =>
            round is { Number: >= 0, Stages: >= 0 }
                ? Fields(round)
                : throw new InvalidDataException("a round has a negative count");

        // An optional number or text that is absent reads as zero or as empty, so these ask whether it is there.
        public static SolveOptions Read(Proto.SolveOptions options) =>
            Fields(options) with
            {
                Order = options.HasOrder ? options.Order : null,
                Threads = options.HasThreads ? options.Threads : null,
                MaxStates = options.HasMaxStates ? options.MaxStates : null,
                TimeLimit = options.HasTimeLimit ? TimeSpan.FromTicks(options.TimeLimit) : null,
                StatesPerBlock = options.HasStatesPerBlock ? options.StatesPerBlock : null,
            };

        public static RoundReport Read(Proto.RoundReport? report) =>
            report!.HasFault ? Fields(report) : Fields(report) with { Fault = null };

        public static SolveState Read(Proto.SolveState state) =>
            state.HasMessage ? Fields(state) : Fields(state) with { Message = null };

        private static SolutionDetails Read(Proto.SolutionDetails details) =>
            details.HasErrorEstimate ? Fields(details) : Fields(details) with { ErrorEstimate = null };

        private static HistogramPage Read(Proto.HistogramPage? page) =>
            page!.Values.Count == SparseHistograms.PageSize
                ? new(page.Output, page.Row, page.Page, [.. page.Values])
                : throw new InvalidDataException("a page of a histogram has the wrong size");

        private static Int128[] Read(ByteString sums) =>
            sums.Length % SumBytes == 0
                ? MemoryMarshal.Cast<byte, Int128>(sums.Span).ToArray()
                : throw new InvalidDataException("a sum is cut short");

        private static double[] Read(Proto.Row? row) => [.. row!.Values];

        private static long[] Read(Proto.Counts? counts) => [.. counts!.Values];

        private static IReadOnlyList<string> Read(Proto.Names names) => names.Values.ToArray();

        private static IReadOnlyDictionary<string, double> Read(Proto.NamedValues named) => named.Values.ToDictionary();

        /// <summary>A set of flags, of which no single name need stand for the whole.</summary>
        private static Evidence Read(int evidence) => (Evidence)evidence;

        [UserMapping(Default = false)]
        private static partial Round Fields(Proto.Round round);

        [UserMapping(Default = false)]
        private static partial SolveOptions Fields(Proto.SolveOptions options);

        [UserMapping(Default = false)]
        private static partial RoundReport Fields(Proto.RoundReport report);

        [UserMapping(Default = false)]
        private static partial SolveState Fields(Proto.SolveState state);

        [UserMapping(Default = false)]
        private static partial SolutionDetails Fields(Proto.SolutionDetails details);
    }
}
