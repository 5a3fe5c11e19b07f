using Hme.Numerics.Model;

namespace Hme.Numerics.Partitioning;

/// <summary>
/// The map y = y0 + U s + V z from the label s and the fast variables z to the counts, and each reaction's move in them.
/// Nothing after this map knows whether species or reactions were named as slow.
/// </summary>
internal sealed class Partition
{
    /// <summary>The counts in the order of the lattice: the slow ones first.</summary>
    private readonly List<int> order = [];
    private readonly IntegerLattice lattice;
    private readonly long[] origin;

    public Partition(Plan plan)
    {
        var network = plan.Network;
        var names = new List<string>(Array.ConvertAll(network.Species, s => s.Name));
        foreach (string name in (string[])[.. plan.Slow, .. plan.Joint])
        {
            if (!names.Contains(name) && Array.Exists(network.Reactions, r => r.Name == name))
                names.Add(name);
        }
        Names = [.. names];
        foreach (string name in plan.Slow)
            Place(
                names.IndexOf(name) is >= 0 and var index
                    ? index
                    : throw new ModelException($"'{name}' is neither a species nor a reaction.")
            );
        foreach (int species in MustBeSlow(network, [.. plan.Reported, .. plan.Joint]))
            Place(species);
        int slowCount = order.Count;
        foreach (string name in plan.Joint)
            Place(names.IndexOf(name));
        for (int i = 0; i < Names.Length; i++)
            Place(i);

        var changes = Array.ConvertAll(network.Reactions, Change);
        long[] counters = new long[Names.Length - network.Species.Length];
        Starts = [.. plan.Start.States.Select((_, row) => (long[])[.. plan.Start.CountsIn(row, network), .. counters])];
        lattice = new IntegerLattice(Generators(plan, changes).ConvertAll(Reorder));
        origin = Reorder(Starts[0]);
        lattice.Reduce(origin);
        while (Axes < lattice.Rank && lattice.Pivot(Axes) < slowCount)
            Axes++;
        FastCount = lattice.Rank - Axes;
        Slow = new string[slowCount];
        for (int i = 0; i < slowCount; i++)
            Slow[i] = Names[order[i]];
        Counts = new LinearForm[Names.Length];
        for (int row = 0; row < Names.Length; row++)
            Counts[order[row]] = AffineOf(row);
        Moves = Array.ConvertAll(changes, change => Split(lattice.Reduce(Reorder(change))));
    }

    /// <summary>The network's species, then the counters of the reactions that are slow or asked for.</summary>
    public string[] Names { get; }

    /// <summary>What was named as slow, then what events and rules add to it.</summary>
    public string[] Slow { get; }

    /// <summary>The label's dimension.</summary>
    public int Axes { get; }

    public int FastCount { get; }

    /// <summary>Each count in terms of the label and the fast variables.</summary>
    public LinearForm[] Counts { get; }

    /// <summary>Each reaction's u and v.</summary>
    public LatticePoint[] Moves { get; }

    /// <summary>The counts in each row of the start table; those that start as Poisson are 0.</summary>
    public long[][] Starts { get; }

    /// <summary>Species that only the label can carry: those that events read or set, and those in reported rules that are not linear.</summary>
    public static List<int> MustBeSlow(ReactionNetwork network, string[] reported)
    {
        var formulas = new List<Expr>();
        foreach (var e in network.Events)
        {
            formulas.Add(e.Trigger + (e.Priority ?? 0));
            formulas.AddRange(Array.ConvertAll(e.Assignments, a => Expr.Variable(a.Variable) + a.Value));
        }
        foreach (var derived in network.Derived)
        {
            if (Array.IndexOf(reported, derived.Name) >= 0 && !LinearForm.IsLinear(derived.Amount))
                formulas.Add(derived.Amount);
        }
        var species = new List<int>();
        for (int i = 0; i < network.Species.Length; i++)
        {
            if (formulas.Exists(formula => formula.Reads(i)))
                species.Add(i);
        }
        return species;
    }

    public static long[] Dense(Term[] terms, int size)
    {
        var vector = new long[size];
        foreach (var term in terms)
            vector[term.Species] = term.Count;
        return vector;
    }

    /// <summary>The count that leads a coordinate; the label's coordinates come first.</summary>
    public int Leader(int coordinate) => order[lattice.Pivot(coordinate)];

    public LatticePoint Locate(long[] counts) => Split(lattice.Reduce(Reorder(counts)));

    /// <summary>Writes the counts of a label, with the fast variables at 0.</summary>
    public void CountsAt(ReadOnlySpan<int> label, Span<double> counts)
    {
        for (int i = 0; i < Counts.Length; i++)
            counts[i] = Counts[i].At(label);
    }

    /// <summary>All counts, given the one that leads each coordinate. They need not be whole numbers.</summary>
    public double[] CountsLedBy(double[] leaders)
    {
        double[] rows = Array.ConvertAll(origin, count => (double)count);
        for (int k = 0; k < lattice.Rank; k++)
        {
            int pivot = lattice.Pivot(k);
            double coordinate = (leaders[k] - rows[pivot]) / lattice[k][pivot];
            for (int row = pivot; row < rows.Length; row++)
                rows[row] += coordinate * lattice[k][row];
        }
        var counts = new double[rows.Length];
        for (int row = 0; row < rows.Length; row++)
            counts[order[row]] = rows[row];
        return counts;
    }

    private void Place(int count)
    {
        if (count >= 0 && !order.Contains(count))
            order.Add(count);
    }

    private long[] Change(Reaction reaction)
    {
        var change = Dense(reaction.Change, Names.Length);
        if (Array.LastIndexOf(Names, reaction.Name) is >= 0 and var counter)
            change[counter] = 1;
        return change;
    }

    /// <summary>Every way in which a state can differ from the first start state.</summary>
    private List<long[]> Generators(Plan plan, long[][] changes)
    {
        var generators = new List<long[]>(changes);
        foreach (var e in plan.Network.Events)
            generators.AddRange(Array.ConvertAll(e.Assignments, a => Dense([new(a.Variable, 1)], Names.Length)));
        foreach (string name in plan.Start.PoissonSpecies)
            generators.Add(Dense([new(plan.Network.IndexOf(name), 1)], Names.Length));
        foreach (var start in Starts)
        {
            var difference = new long[Names.Length];
            for (int i = 0; i < difference.Length; i++)
                difference[i] = start[i] - Starts[0][i];
            generators.Add(difference);
        }
        return generators;
    }

    private long[] Reorder(long[] counts)
    {
        var rows = new long[counts.Length];
        for (int row = 0; row < rows.Length; row++)
            rows[row] = counts[order[row]];
        return rows;
    }

    private LinearForm AffineOf(int row)
    {
        var weights = new double[lattice.Rank];
        for (int k = 0; k < weights.Length; k++)
            weights[k] = lattice[k][row];
        return new(origin[row], weights[..Axes], weights[Axes..]);
    }

    private LatticePoint Split(long[] coordinates)
    {
        var (label, fast) = (new int[Axes], new double[lattice.Rank - Axes]);
        for (int k = 0; k < coordinates.Length; k++)
        {
            if (k >= Axes)
                fast[k - Axes] = coordinates[k];
            else if (Math.Abs(coordinates[k]) <= 1 << 30)
                label[k] = (int)coordinates[k];
            else
                throw new ModelException(
                    $"'{Names[Leader(k)]}' has more than {1 << 30} copies, too many for a slow species."
                )
                {
                    IsSizeLimit = true,
                };
        }
        return new(label, fast);
    }
}

/// <summary>A state or a move, as its label and fast parts.</summary>
internal sealed record LatticePoint(int[] Label, double[] Fast)
{
    public bool MovesLabel => Array.Exists(Label, step => step != 0);
}
