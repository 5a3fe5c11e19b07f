using Hme.Numerics.Integration;
using Hme.Numerics.Partitioning;

namespace Hme.Numerics.Reconstruction;

/// <summary>Lists slow states: the slow counts, the probability, then the conditional mean and centred moments of the count that leads each fast variable.</summary>
internal sealed unsafe class SlowStateRows
{
    private readonly Round round;
    private readonly int order;
    private readonly LinearForm[] slow;
    private readonly LinearForm[] fast;
    private readonly MomentProjection[] projections;

    public SlowStateRows(CompiledPlan compiled, Round round)
    {
        var partition = compiled.Partition;
        (this.round, order) = (round, compiled.Layout.Order);
        slow = Array.ConvertAll(partition.Slow, name => partition.Counts[Array.IndexOf(partition.Names, name)]);
        fast = new LinearForm[partition.FastCount];
        for (int i = 0; i < fast.Length; i++)
            fast[i] = partition.Counts[partition.Leader(partition.Axes + i)];
        projections = Array.ConvertAll(fast, count => new MomentProjection(
            compiled.Layout,
            compiled.Tiling.Stride,
            null,
            count.Fast
        ));
    }

    public List<double[]> Rows { get; } = [];

    public static SlowStateTable Table(CompiledPlan compiled, double[][] rows)
    {
        List<string> columns = [.. compiled.Partition.Slow, "p"];
        for (int i = 0; i < compiled.Partition.FastCount; i++)
        {
            for (int k = 1; k <= compiled.Layout.Order; k++)
                columns.Add(
                    (k == 1 ? "mean_" : $"central{k}_")
                        + compiled.Partition.Names[compiled.Partition.Leader(compiled.Partition.Axes + i)]
                );
        }
        return SlowStateTable.Sorted([.. columns], () => rows);
    }

    public void Add(double* state, ReadOnlySpan<int> label)
    {
        var row = new double[slow.Length + 1 + (fast.Length * order)];
        for (int i = 0; i < slow.Length; i++)
            row[i] = slow[i].At(label);
        row[slow.Length] = *state;
        Span<double> central = new double[order + 1];
        for (int i = 0; i < fast.Length; i++)
        {
            double mean = projections[i].Central(state, central);
            central[1] = fast[i].At(label, round.Reference) + mean;
            central[1..].CopyTo(row.AsSpan(slow.Length + 1 + (i * order)));
        }
        Rows.Add(row);
    }
}
