namespace Hme.Numerics.Sparse;

/// <summary>The jumps of a chain without their rates, ordered by source. The target <see cref="Size"/> is the outside.</summary>
internal sealed class JumpPattern
{
    private readonly Lazy<int[]> places;
    private JumpChunks? chunks;

    /// <param name="size">The number of states.</param>
    /// <param name="source">The state that each jump leaves.</param>
    /// <param name="target">The state that it enters.</param>
    /// <param name="kind">Jumps of one kind go the same way on the lattice of counts.</param>
    public JumpPattern(int size, int[] source, int[] target, int[] kind)
        : this(size, source, target, new Lazy<int[]>(() => AlongLines(size, source, target, kind))) { }

    private JumpPattern(int size, int[] source, int[] target, Lazy<int[]> places)
    {
        Size = size;
        Source = source;
        Target = target;
        this.places = places;
    }

    public int Size { get; }

    public int[] Source { get; }

    public int[] Target { get; }

    /// <summary>The jumps to the outside.</summary>
    public int[] Exits => field ??= FindExits();

    public bool HasChunks => chunks is not null;

    public JumpChunks Chunks => chunks ??= new(this, places.Value);

    /// <summary>Some of the jumps, with the states in the same places.</summary>
    public JumpPattern Subset(int[] jumps) =>
        new(Size, Array.ConvertAll(jumps, e => Source[e]), Array.ConvertAll(jumps, e => Target[e]), places);

    /// <summary>Numbers the states along the lines of the commonest kind of jump. Neighbours on a line jump to neighbours.</summary>
    private static int[] AlongLines(int size, int[] source, int[] target, int[] kind)
    {
        int along = Commonest(size, target, kind);
        var next = new int[size];
        var follows = new bool[size];
        var places = new int[size];
        Array.Fill(next, -1);
        Array.Fill(places, -1);
        for (int e = 0; e < source.Length; e++)
        {
            if (kind[e] != along || target[e] == size || next[source[e]] >= 0 || follows[target[e]])
                continue;
            next[source[e]] = target[e];
            follows[target[e]] = true;
        }
        int placed = 0;
        // The second pass takes the lines that an event closes into rings.
        for (int pass = 0; pass < 2; pass++)
        {
            for (int first = 0; first < size; first++)
            {
                for (int i = pass == 0 && follows[first] ? -1 : first; i >= 0 && places[i] < 0; i = next[i])
                    places[i] = placed++;
            }
        }
        return places;
    }

    private int[] FindExits()
    {
        var exits = new List<int>();
        for (int e = 0; e < Target.Length; e++)
        {
            if (Target[e] == Size)
                exits.Add(e);
        }
        return [.. exits];
    }

    private static int Commonest(int size, int[] target, int[] kind)
    {
        int kinds = 1;
        foreach (int own in kind)
            kinds = Math.Max(kinds, own + 1);
        var counts = new int[kinds];
        for (int e = 0; e < kind.Length; e++)
            counts[kind[e]] += target[e] < size ? 1 : 0;
        int commonest = 0;
        for (int k = 1; k < kinds; k++)
            commonest = counts[k] > counts[commonest] ? k : commonest;
        return commonest;
    }
}
