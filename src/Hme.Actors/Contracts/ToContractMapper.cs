using System.Runtime.InteropServices;
using Google.Protobuf;
using Google.Protobuf.Collections;
using Hme.Numerics.Integration;
using Hme.Numerics.Partitioning;
using Riok.Mapperly.Abstractions;

namespace Hme.Actors.Contracts;

/// <summary>Maps values to their contracts. Mapperly matches the members by name, and the build fails on a field that nothing fills.</summary>
[Mapper(
    RequiredMappingStrategy = RequiredMappingStrategy.Target,
    RequiredEnumMappingStrategy = RequiredMappingStrategy.None,
    AllowNullPropertyAssignment = false
)]
internal static partial class ToContractMapper
{
    public static partial Proto.JobSpec ToContract(this JobSpec spec);

    public static partial Proto.JobResult ToContract(this JobResult result);

    public static partial Proto.SolveOptions ToContract(this SolveOptions options);

    public static partial Proto.Plan ToContract(this Plan plan);

    public static partial Proto.GridIndex ToContract(this GridIndex index);

    public static partial Proto.Round ToContract(this Round round);

    public static partial Proto.RoundReport ToContract(this RoundReport report);

    public static partial Proto.SolveState ToContract(this SolveState state);

    public static partial Proto.BlockState ToContract(this BlockState block);

    public static partial Proto.Snapshot ToContract(this Snapshot snapshot);

    [MapProperty(nameof(Solution.Account), nameof(Proto.Solution.Details))]
    public static partial Proto.Solution ToContract(this Solution solution);

    public static Proto.Network ToContract(this ReactionNetwork network) => new NetworkWriter().Write(network);

    public static Proto.Row ToRow(double[] values) => new() { Values = { values } };

    private static Proto.Counts ToCounts(long[] values) => new() { Values = { values } };

    private static Proto.Names ToNames(IReadOnlyList<string> names) => new() { Values = { names } };

    private static Proto.NamedValues ToValues(IReadOnlyDictionary<string, double> values) =>
        new() { Values = { values.ToDictionary() } };

    private static long ToTicks(TimeSpan time) => time.Ticks;

    private static ByteString ToBytes(Int128[] sums) => ByteString.CopyFrom(MemoryMarshal.AsBytes(sums.AsSpan()));

    /// <summary>A block's values are copied at once, not one by one.</summary>
    private static void Append(double[] values, RepeatedField<double> field) => field.Add(values);
}
