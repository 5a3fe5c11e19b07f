using Hme.Numerics.Model;

namespace Hme.Numerics.Compilation;

/// <summary>Orders a tape's live nodes into statements, and the statements into parts.</summary>
internal sealed class TapeSchedule
{
    /// <summary>A value used once stays inside the expression that uses it, up to this many operations.</summary>
    private const int MaxExpression = 24;

    private readonly int[] part;
    private readonly int[] spill;

    public TapeSchedule(Tape tape, int partSize)
    {
        var nodes = tape.Nodes;
        var (uses, size) = (new int[nodes.Count], new int[nodes.Count]);
        (part, spill) = (new int[nodes.Count], new int[nodes.Count]);
        for (int i = nodes.Count - 1; i >= 0; i--)
        {
            (part[i], spill[i]) = (-1, -1);
            if (uses[i] == 0 && !nodes[i].IsEffect)
                continue;
            foreach (var arg in nodes[i].Args)
                uses[arg.Id]++;
        }

        int filled = partSize;
        foreach (var node in nodes)
        {
            if (node.Args.Length == 0 || (uses[node.Id] == 0 && !node.IsEffect))
                continue;
            Operations += node.IsEffect || node.IsHeld ? 0 : 1;
            size[node.Id] = 1;
            foreach (var arg in node.Args)
                size[node.Id] += IsStatement(arg) ? 0 : size[arg.Id];
            if (uses[node.Id] == 1 && size[node.Id] < MaxExpression && !node.IsHeld)
                continue;
            if (filled >= partSize)
            {
                Parts.Add([]);
                filled = 0;
            }
            filled += size[node.Id];
            part[node.Id] = Parts.Count - 1;
            Parts[^1].Add(node);
            ReserveSpills(node);
        }
    }

    public List<List<TapeNode>> Parts { get; } = [];

    public int Operations { get; }

    /// <summary>The number of values that cross from one part to another.</summary>
    public int Spills { get; private set; }

    public bool IsStatement(TapeNode node) => part[node.Id] >= 0;

    public int PartOf(TapeNode node) => part[node.Id];

    /// <summary>Where a value waits for later parts, or −1.</summary>
    public int SpillOf(TapeNode node) => spill[node.Id];

    /// <summary>The argument of a sum or difference that joins it in one multiply-add: a product that nothing else uses.</summary>
    public int? FusedSide(TapeNode node)
    {
        if (node.Op is not (Op.Add or Op.Subtract) || node.IsLiteral)
            return null;
        for (int side = 1; side >= 0; side--)
        {
            if (node.Args[side].Op == Op.Multiply && !IsStatement(node.Args[side]))
                return side;
        }
        return null;
    }

    private void ReserveSpills(TapeNode node)
    {
        foreach (var arg in node.Args)
        {
            if (!IsStatement(arg))
                ReserveSpills(arg);
            else if (part[arg.Id] != Parts.Count - 1 && spill[arg.Id] < 0)
                spill[arg.Id] = Spills++;
        }
    }
}
