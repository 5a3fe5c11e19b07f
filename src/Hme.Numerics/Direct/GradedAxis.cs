using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Hme.Numerics.Sparse;
using MathNet.Numerics.RootFinding;

namespace Hme.Numerics.Direct;

/// <summary>
/// One species' counts, gathered into bins that widen with the distance from 0 and from the start. Within a bin the
/// probabilities are a polynomial, held as weights on the nodes of the bin's Gauss-Lobatto rule for sums. A bin of one
/// count has one node.
/// </summary>
internal sealed class GradedAxis
{
    public const int NodesPerBin = 8;

    /// <summary>For each count from <see cref="Low"/> on, the first node of its bin, and one more entry past the last count.</summary>
    private readonly int[] firstNode;

    /// <summary>For each count, the value there of each of its bin's Lagrange polynomials.</summary>
    private readonly double[] shapes;

    private readonly Dictionary<int, NodeMove[]> moves = [];

    /// <param name="low">The smallest count.</param>
    /// <param name="high">The largest count; the last bin may reach beyond it.</param>
    /// <param name="start">The count at time 0.</param>
    /// <param name="spacing">The distance between nodes, in Poisson deviations; 0 keeps every count.</param>
    public GradedAxis(long low, long high, long start, double spacing)
    {
        Low = low;
        IsGraded = spacing > 0;
        var edges = Edges(low, high, start, spacing);
        High = edges[^1] - 1;
        firstNode = new int[High - Low + 2];
        shapes = new double[NodesPerBin * (High - Low + 1)];
        for (int bin = 0; bin + 1 < edges.Count; bin++)
            AddBin((int)(edges[bin] - low), (int)(edges[bin + 1] - edges[bin]));
        firstNode[^1] = Nodes.Count;
    }

    /// <summary>Whether it may have bins. Jumps over its ends are then not made, since polynomials ripple too much to show what they lose.</summary>
    public bool IsGraded { get; }

    public long Low { get; }

    public long High { get; }

    /// <summary>The counts at which laws are read, ascending. Those inside a bin are not whole.</summary>
    public List<double> Nodes { get; } = [];

    /// <summary>Each node's weight in its bin's rule: about how many counts it stands for.</summary>
    public List<double> Widths { get; } = [];

    /// <summary>For each node, the first node of its bin.</summary>
    public List<int> Bins { get; } = [];

    /// <summary>The number of nodes that such an axis has.</summary>
    public static int Length(long low, long high, long start, double spacing)
    {
        var edges = Edges(low, high, start, spacing);
        int nodes = 0;
        for (int bin = 1; bin < edges.Count; bin++)
            nodes += (int)Math.Min(NodesPerBin, edges[bin] - edges[bin - 1]);
        return nodes;
    }

    /// <summary>The node of a count that has a bin to itself.</summary>
    public int NodeOf(long count) => firstNode[count - Low];

    /// <summary>Where the weight of each node goes when the count changes by so much.</summary>
    public NodeMove[] Moves(int change) =>
        moves.TryGetValue(change, out var known) ? known : moves[change] = Project(change);

    /// <summary>The distribution with these weights. Its cumulative sum is held level where it would fall, or pass 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Distribution ToDistribution(string name, double[] weights)
    {
        var values = new double[weights.Length + NodesPerBin];
        double total = Vectors.Sum(weights);
        double mean = Vectors.Dot(weights, CollectionsMarshal.AsSpan(Nodes)) / total;
        double variance = 0;
        for (int node = 0; node < weights.Length; node++)
        {
            values[node] = weights[node] / Widths[node];
            variance += weights[node] * (Nodes[node] - mean) * (Nodes[node] - mean) / total;
        }
        var probabilities = new double[High - Low + 1];
        double owed = 0;
        double left = Math.Min(1, total);
        for (int n = 0; n < probabilities.Length; n++)
        {
            for (int k = 0; k < NodesPerBin; k++)
                owed += values[firstNode[n] + k] * shapes[(NodesPerBin * n) + k];
            probabilities[n] = owed > 0 && left > 0 ? Math.Min(owed, left) : 0;
            owed -= probabilities[n];
            left -= probabilities[n];
        }
        var (from, to) = StateSummaries.Trim(probabilities);
        return new(name, Low + from, probabilities[from..to], mean, Math.Sqrt(Math.Max(0, variance)));
    }

    private static List<long> Edges(long low, long high, long start, double spacing)
    {
        var edges = new List<long> { low };
        while (edges[^1] <= high)
            edges.Add(edges[^1] + BinWidth(edges[^1], start, spacing));
        return edges;
    }

    /// <summary>Chance alone blurs a count by the root of its distance from the start or from 0. Near both, the distance itself is the scale.</summary>
    private static long BinWidth(long first, long start, double spacing)
    {
        long Widest(long distance) => (long)(spacing * Math.Min(distance, NodesPerBin * Math.Sqrt(distance)));
        long width = Widest(Math.Min(first, Math.Abs(first - start)));
        while (first < start && width > Widest(Math.Max(0, start - (first + width))))
            width--;
        return width > NodesPerBin ? width : 1;
    }

    /// <summary>The ends of the bin, and between them the roots of Hahn's polynomial.</summary>
    private static double[] LobattoNodes(int width)
    {
        double inner = width - 2;
        double[] b = new double[NodesPerBin - 2];
        for (int k = 1; k < b.Length; k++)
            b[k] = k * (k + 2) * (inner - k) * (inner + k + 2) / (4.0 * ((2 * k) + 1) * ((2 * k) + 3));

        // With these coefficients of its recurrence, the polynomial is a cubic in the squared distance from the centre.
        var (first, second, third) = Cubic.RealRoots(
            -b[1] * b[3] * b[5],
            (b[1] * (b[3] + b[4] + b[5])) + (b[2] * (b[4] + b[5])) + (b[3] * b[5]),
            -Vectors.Sum(b)
        );
        double centre = (width - 1) / 2.0;
        var nodes = new List<double> { 0, width - 1 };
        foreach (double square in (double[])[first, second, third])
        {
            nodes.Add(centre - Math.Sqrt(square));
            nodes.Add(centre + Math.Sqrt(square));
        }
        nodes.Sort();
        return [.. nodes];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddBin(int offset, int width)
    {
        double[] nodes = width == 1 ? [0] : LobattoNodes(width);
        int first = Nodes.Count;
        firstNode.AsSpan(offset, width).Fill(first);
        for (int k = 0; k < nodes.Length; k++)
        {
            double sum = 0;
            for (int n = 0; n < width; n++)
            {
                double above = 1;
                double below = 1;
                for (int other = 0; other < nodes.Length; other++)
                {
                    above *= other == k ? 1 : n - nodes[other];
                    below *= other == k ? 1 : nodes[k] - nodes[other];
                }
                sum += shapes[(NodesPerBin * (offset + n)) + k] = above / below;
            }
            Nodes.Add(Low + offset + nodes[k]);
            Bins.Add(first);
            Widths.Add(sum);
        }
    }

    /// <summary>Galerkin's projection of the jump: what each polynomial gains from it, summed over the counts with the node's own.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private NodeMove[] Project(int change)
    {
        int counts = firstNode.Length - 1;
        var projected = new NodeMove[Nodes.Count];
        for (int from = 0, to = 0; from < counts; from = to)
        {
            int bin = firstNode[from];
            while (firstNode[to] == bin)
                to++;
            int first = Math.Min(bin, firstNode[Math.Clamp(from + change, 0, counts)]);
            int last = Math.Max(bin, firstNode[Math.Clamp(to - 1 + change, 0, counts)]);
            for (int node = bin; node < firstNode[to]; node++)
            {
                var shares = new double[last + NodesPerBin - first];
                double outside = 0;
                shares[node - first] = 1;
                for (int n = from; n < to; n++)
                {
                    double own = shapes[(NodesPerBin * n) + node - bin] / Widths[node];
                    int target = IsGraded && (uint)(n + change) >= counts ? n : n + change;
                    outside += (uint)target < counts ? 0 : own;
                    for (int k = 0; k < NodesPerBin; k++)
                    {
                        shares[bin + k - first] -= own * shapes[(NodesPerBin * n) + k];
                        if ((uint)target < counts)
                            shares[firstNode[target] + k - first] += own * shapes[(NodesPerBin * target) + k];
                    }
                }
                projected[node] = NodeMove.Of(first, shares, outside);
            }
        }
        return projected;
    }
}

/// <summary>The nodes that take a node's weight after a jump, and their shares, some of them negative.</summary>
/// <param name="Targets">The nodes.</param>
/// <param name="Shares">With <paramref name="Outside"/> they sum to 1.</param>
/// <param name="Outside">The share that leaves the axis.</param>
internal sealed record NodeMove(int[] Targets, double[] Shares, double Outside)
{
    /// <summary>Leaves out the shares that are 0, given those of consecutive nodes.</summary>
    public static NodeMove Of(int first, double[] shares, double outside)
    {
        var targets = new List<int>();
        var kept = new List<double>();
        for (int k = 0; k < shares.Length; k++)
        {
            if (shares[k] == 0)
                continue;
            targets.Add(first + k);
            kept.Add(shares[k]);
        }
        return new([.. targets], [.. kept], outside);
    }
}
