using Hme.Numerics.Sparse;

namespace Hme.Numerics.Boxes;

/// <summary>The generator Q of the master equation on the states that a box follows. What would leave them is lost.</summary>
internal sealed class BoxGenerator
{
    private readonly Planes planes;
    private readonly int diagonal;
    private readonly int factors;
    private readonly int factorCount;
    private readonly BoxKernel kernel;

    public BoxGenerator(BoxLattice lattice, Box box, Planes planes, WorkMeter work)
    {
        this.planes = planes;
        Box = box;
        work.Spend(BoxWork.Setup(box, lattice.Moves.Length));
        Rates = BoxRates.Of(lattice, box, work);
        factorCount = Box.WholeVectors(box.Lines * Rates.Length);
        int tables = 0;
        foreach (var rate in Rates)
            tables += rate.Along.Length;

        // A term is read up to a plane past its ends. Its factors are 0 there, so any finite number will do.
        planes.Reset((4 * box.Size) + tables + factorCount);
        diagonal = planes.Take(box.Size);
        Terms = (planes.Take(box.Size), planes.Take(box.Size));
        Sum = planes.Take(box.Size);
        factors = planes.Take(factorCount);
        var inflows = new Inflow[Rates.Length];
        for (int m = 0; m < inflows.Length; m++)
        {
            inflows[m] = AddInflow(m);
            AddOutflow(Rates[m]);
        }
        Rate = Math.Max(1e-100, Vectors.Largest(this[diagonal]));
        kernel = new(planes, Chunks(), inflows, factors, diagonal);
    }

    public Box Box { get; }

    public BoxRate[] Rates { get; }

    /// <summary>The largest outflow, Λ.</summary>
    public double Rate { get; }

    /// <summary>The places of the planes that a series works in, all 0 at first.</summary>
    public (int Even, int Odd) Terms { get; }

    public int Sum { get; }

    public Span<double> this[int place] => planes[place, Box.Size];

    /// <summary>Returns the kernel that multiplies by a multiple of I + Q/Λ. It may be asked for once.</summary>
    public BoxKernel KernelFor(double scale)
    {
        Vectors.Scale(planes[factors, factorCount], scale / Rate);
        Vectors.ScaleAndShift(this[diagonal], -scale / Rate, scale);
        return kernel;
    }

    private void AddOutflow(BoxRate rate)
    {
        for (int line = 0; line < Box.Lines; line++)
        {
            int from = Box.From[line];
            var table = rate.Along.AsSpan((line * rate.Pitch) + from, Box.To[line] - from);
            Vectors.AddScaled(this[diagonal][((line * Box.Pitch) + from)..], rate.Across[line], table);
        }
    }

    /// <summary>Writes a move's numbers and table by their targets.</summary>
    private Inflow AddInflow(int move)
    {
        var rate = Rates[move];
        int[] change = rate.Change;
        int along = change[Box.LineAxis];
        int length = Box.Pitch - Math.Abs(along);
        int table = planes.Take(rate.Along.Length);
        void Copy(int source, int target) =>
            rate
                .Along.AsSpan((source * rate.Pitch) + Math.Max(0, -along), length)
                .CopyTo(planes[table + (target * rate.Pitch) + Math.Max(0, along), length]);

        int lines = 0;
        var numbers = planes[factors, factorCount];
        for (int line = 0; line < Box.Lines && length > 0; line++)
        {
            if (Box.LineAfter(line, change, -1) is not (>= 0 and var source))
                continue;
            numbers[(line * Rates.Length) + move] = rate.Across[source];
            lines = line - source;
            if (rate.Pitch > 0)
                Copy(source, line);
        }
        if (length <= 0)
            return new(table, 0, TableKind.None);
        if (rate.Pitch == 0)
            Copy(0, 0);
        var kind =
            rate.Pitch > 0 ? TableKind.Plane
            : along == 0 && !rate.Along.AsSpan().ContainsAnyExcept(1) ? TableKind.None
            : TableKind.Line;
        return new(table, (lines * Box.Pitch) + along, kind);
    }

    private List<Chunk>[] Chunks()
    {
        const int Longest = BoxKernel.MostVectors * Box.Lanes;
        List<Chunk>[] chunks =
        [
            [],
            [],
            [],
            new(Box.States / Longest),
        ];
        for (int line = 0; line < Box.Lines; line++)
        {
            for (int along = Box.From[line]; along < Box.To[line]; along += Longest)
            {
                int vectors = Math.Min(Longest, Box.To[line] - along) / Box.Lanes;
                chunks[vectors - 1].Add(new((line * Box.Pitch) + along, along, line * Rates.Length));
            }
        }
        return chunks;
    }
}
