using System.Runtime.CompilerServices;

namespace Hme.Numerics.Sparse;

/// <summary>
/// An order of elimination that keeps the factors sparse (George 1973). The states are points of a lattice, so a plane
/// across the longest side splits them; the states on it are eliminated after both halves.
/// </summary>
internal sealed class NestedDissection
{
    /// <summary>Smaller parts are eliminated as one dense block, which is faster than splitting them further.</summary>
    private const int LeafSize = 14;

    /// <summary>The work of ordering, for each state.</summary>
    public const double WorkPerState = 350;

    private readonly int dimensions;
    private readonly bool facesAreThin;
    private readonly double[] points;
    private readonly int[] neighbourStart;
    private readonly int[] neighbours;

    /// <summary>The longest jump along each axis.</summary>
    private readonly double[] reach;

    /// <summary>Scratch: the number of the part or of the front that last saw each state.</summary>
    private readonly int[] stamp;

    private readonly int[] scratch;
    private int stamps;

    /// <param name="pattern">The jumps.</param>
    /// <param name="points">The coordinates of each state, one state after another.</param>
    /// <param name="dimensions">The number of coordinates.</param>
    /// <param name="facesAreThin">Whether few states of a plane have jumps across it, however long those are.</param>
    public NestedDissection(JumpPattern pattern, double[] points, int dimensions, bool facesAreThin = false)
    {
        this.facesAreThin = facesAreThin;
        this.points = points;
        this.dimensions = dimensions;
        reach = new double[dimensions];
        neighbourStart = new int[pattern.Size + 2];
        neighbours = Connect(pattern);
        stamp = new int[pattern.Size];
        scratch = new int[pattern.Size];
        Order = new int[pattern.Size];
        Position = new int[pattern.Size];
        for (int i = 0; i < Order.Length; i++)
            Order[i] = i;
        Dissect(0, Order.Length);
        for (int i = 0; i < Order.Length; i++)
            Position[Order[i]] = i;
        FindBorders();
    }

    /// <summary>The states in the order of their elimination.</summary>
    public int[] Order { get; }

    /// <summary>The inverse of <see cref="Order"/>.</summary>
    public int[] Position { get; }

    /// <summary>Children come before their parent.</summary>
    public List<Front> Fronts { get; } = [];

    public int LargestFront { get; private set; }

    /// <summary>The numbers that the factors hold.</summary>
    public long Entries { get; private set; }

    /// <summary>The multiplications of one factorisation.</summary>
    public double Multiplications { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int[] Connect(JumpPattern pattern)
    {
        int[] source = pattern.Source;
        int[] target = pattern.Target;
        for (int e = 0; e < source.Length; e++)
        {
            if (target[e] == pattern.Size)
                continue;
            neighbourStart[source[e] + 2]++;
            neighbourStart[target[e] + 2]++;
            for (int axis = 0; axis < dimensions; axis++)
            {
                double length = Math.Abs(At(source[e], axis) - At(target[e], axis));
                reach[axis] = length > reach[axis] ? length : reach[axis];
            }
        }
        for (int i = 2; i < neighbourStart.Length; i++)
            neighbourStart[i] += neighbourStart[i - 1];
        var list = new int[neighbourStart[^1]];
        for (int e = 0; e < source.Length; e++)
        {
            if (target[e] == pattern.Size)
                continue;
            list[neighbourStart[source[e] + 1]++] = target[e];
            list[neighbourStart[target[e] + 1]++] = source[e];
        }
        return list;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double At(int state, int axis) => points[(state * dimensions) + axis];

    /// <summary>Orders a range of <see cref="Order"/>, and returns how many fronts it left without a parent.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Dissect(int from, int to)
    {
        if (from == to)
            return 0;
        int children = 0;
        int first = from;
        if (to - from > LeafSize && LongestSide(from, to) is (>= 0 and var axis, var plane))
        {
            var (low, high) = Split(from, to, axis, plane);
            children = Dissect(from, from + low) + Dissect(from + low, from + low + high);
            first = from + low + high;
        }
        if (first == to)
            return children;
        Fronts.Add(new(first, to - first, children));
        return 1;
    }

    /// <summary>The axis is −1 if all the states lie at one point.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (int Axis, double Plane) LongestSide(int from, int to)
    {
        (int Axis, double Plane) best = (-1, 0);
        double longest = 0;
        for (int axis = 0; axis < dimensions; axis++)
        {
            double low = double.PositiveInfinity;
            double high = double.NegativeInfinity;
            for (int i = from; i < to; i++)
            {
                double value = At(Order[i], axis);
                low = value < low ? value : low;
                high = value > high ? value : high;
            }
            double length = (high - low) / (facesAreThin ? 1 : Math.Max(1, reach[axis]));
            if (length <= longest)
                continue;
            longest = length;
            best = (axis, Math.Floor((low + high) / 2) + 0.5);
        }
        return best;
    }

    /// <summary>Arranges a range as low side, high side, separator. The separator is the smaller of the two sides' faces.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (int Low, int High) Split(int from, int to, int axis, double plane)
    {
        int inPart = ++stamps;
        int onFace = ++stamps;
        for (int i = from; i < to; i++)
            stamp[Order[i]] = inPart;
        int excessBelow = 0;
        for (int i = from; i < to; i++)
        {
            int state = Order[i];
            double offset = At(state, axis) - plane;
            if (Math.Abs(offset) > reach[axis])
                continue;
            for (int k = neighbourStart[state]; k < neighbourStart[state + 1]; k++)
            {
                if (stamp[neighbours[k]] < inPart || (At(neighbours[k], axis) - plane) * offset > 0)
                    continue;
                stamp[state] = onFace;
                excessBelow += offset < 0 ? 1 : -1;
                break;
            }
        }
        int low = 0;
        int high = 0;
        int separating = 0;
        for (int i = from; i < to; i++)
        {
            int state = Order[i];
            bool isBelow = At(state, axis) < plane;
            if (stamp[state] == onFace && isBelow == excessBelow < 0)
                scratch[to - ++separating] = state;
            else if (isBelow)
                Order[from + low++] = state;
            else
                scratch[from + high++] = state;
        }
        Array.Copy(scratch, from, Order, from + low, high);
        Array.Copy(scratch, to - separating, Order, to - separating, separating);
        return (low, high);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindBorders()
    {
        var orphans = new Stack<Front>();
        foreach (var front in Fronts)
        {
            int seen = ++stamps;
            int end = front.First + front.Pivots;
            int count = 0;
            for (int child = 0; child < front.Children; child++)
            {
                foreach (int position in orphans.Pop().Border)
                    count = Include(position, end, seen, count);
            }
            for (int i = front.First; i < end; i++)
            {
                for (int k = neighbourStart[Order[i]]; k < neighbourStart[Order[i] + 1]; k++)
                    count = Include(Position[neighbours[k]], end, seen, count);
            }
            front.Border = scratch[..count];
            Array.Sort(front.Border);
            orphans.Push(front);
            LargestFront = Math.Max(LargestFront, front.Size);
            Entries += front.Entries;
            Multiplications += (Math.Pow(front.Size, 3) - Math.Pow(count, 3)) / 3;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Include(int position, int end, int seen, int count)
    {
        if (position < end || stamp[position] == seen)
            return count;
        stamp[position] = seen;
        scratch[count] = position;
        return count + 1;
    }
}

/// <summary>States that are eliminated together: positions from <paramref name="first"/> on in the order.</summary>
internal sealed class Front(int first, int pivots, int children)
{
    public int First { get; } = first;

    public int Pivots { get; } = pivots;

    public int Children { get; } = children;

    /// <summary>The positions of the later states that these are joined to once the earlier ones are gone, ascending.</summary>
    public int[] Border { get; set; } = [];

    public int Size => Pivots + Border.Length;

    /// <summary>A row and a column for each pivot.</summary>
    public long Entries => (long)Pivots * ((2 * Size) - Pivots - 1);
}
