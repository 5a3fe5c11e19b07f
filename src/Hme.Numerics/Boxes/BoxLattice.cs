using Hme.Numerics.Model;
using Hme.Numerics.Partitioning;
using Hme.Numerics.Sparse;

namespace Hme.Numerics.Boxes;

/// <summary>A law, with the change that its reaction makes along each axis.</summary>
internal sealed record BoxMove(int[] Change, Expr Law);

/// <summary>A network in the coordinates of a box: one axis for each count that conservation laws do not fix.</summary>
internal sealed class BoxLattice
{
    private readonly SplitLaw[]?[] splits;

    /// <param name="network">A model with constant rates and no events, whose laws vanish without their reactants.</param>
    /// <param name="partition">Its coordinates, with every species slow.</param>
    public BoxLattice(ReactionNetwork network, Partition partition)
    {
        Axes = partition.Axes;
        Counts = partition.Counts;
        Starts = Array.ConvertAll(partition.Starts, start => partition.Locate(start).Label);
        var moves = new List<BoxMove>();
        for (int j = 0; j < network.Reactions.Length; j++)
            moves.Add(new(partition.Moves[j].Label, network.Reactions[j].Law));
        Moves = [.. moves];
        splits = new SplitLaw[Axes][];
        (Least, Most) = Limits();
    }

    public int Axes { get; }

    /// <summary>Each species' count in terms of the coordinates.</summary>
    public LinearForm[] Counts { get; }

    /// <summary>The coordinates of each row of the start.</summary>
    public int[][] Starts { get; }

    public BoxMove[] Moves { get; }

    /// <summary>Beyond these coordinates some count would be negative. They may be infinite.</summary>
    public double[] Least { get; }

    public double[] Most { get; }

    /// <summary>The moves' laws, for lines along an axis.</summary>
    public SplitLaw[] Split(int lineAxis) =>
        splits[lineAxis] ??= Array.ConvertAll(Moves, move => SplitLaw.Of(move.Law, Counts, lineAxis));

    /// <summary>The rate of each move in one state.</summary>
    public double[] RatesAt(int[] coordinates)
    {
        var counts = new double[Counts.Length];
        for (int i = 0; i < counts.Length; i++)
            counts[i] = Math.Max(0, Counts[i].At(coordinates));
        var rates = new double[Moves.Length];
        for (int m = 0; m < rates.Length; m++)
            rates[m] = Moves[m].Law.Evaluate(counts, 0) is > 0 and < double.PositiveInfinity and var rate ? rate : 0;
        return rates;
    }

    /// <summary>The states of a box that have any probability: each species' count in them, and that probability.</summary>
    public (double[][] Counts, double[] Probabilities) List(Box box, double[] plane)
    {
        int size = plane.Length - plane.AsSpan().Count(0.0);
        var counts = Array.ConvertAll(Counts, _ => GC.AllocateUninitializedArray<double>(size));
        var firsts = Array.ConvertAll(Counts, count => box.Project(count.Label));
        double[] probabilities = GC.AllocateUninitializedArray<double>(size);
        var places = new double[box.Pitch];
        for (int line = 0, listed = 0; line < box.Lines; line++)
        {
            int found = 0;
            for (int i = box.From[line]; i < box.To[line]; i++)
            {
                if (plane[(line * box.Pitch) + i] is not 0 and var probability)
                    (probabilities[listed + found], places[found++]) = (probability, i);
            }
            for (int k = 0; k < counts.Length; k++)
            {
                var own = counts[k].AsSpan(listed, found);
                places.AsSpan(0, found).CopyTo(own);
                Vectors.ScaleAndShift(own, Counts[k].Label[box.LineAxis], Counts[k].Constant + firsts[k][line]);
            }
            listed += found;
        }
        return (counts, probabilities);
    }

    /// <summary>Each count bounds each of its coordinates, given the bounds on its others.</summary>
    private (double[] Least, double[] Most) Limits()
    {
        var least = new double[Axes];
        var most = new double[Axes];
        Array.Fill(least, double.NegativeInfinity);
        Array.Fill(most, double.PositiveInfinity);
        for (int pass = 0; pass <= Axes; pass++)
        {
            foreach (var count in Counts)
            {
                for (int axis = 0; axis < Axes; axis++)
                {
                    double rest = count.Constant;
                    for (int other = 0; other < Axes; other++)
                    {
                        if (other != axis && count.Label[other] is not 0 and var weight)
                            rest += weight * (weight > 0 ? most[other] : least[other]);
                    }
                    if (count.Label[axis] > 0)
                        least[axis] = Math.Max(least[axis], Math.Ceiling(-rest / count.Label[axis]));
                    if (count.Label[axis] < 0)
                        most[axis] = Math.Min(most[axis], Math.Floor(-rest / count.Label[axis]));
                }
            }
        }
        return (least, most);
    }
}
