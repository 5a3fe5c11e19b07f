using Hme.Numerics.Direct;
using Hme.Numerics.Model;
using Hme.Numerics.Sparse;

namespace Hme.Numerics.Boxes;

/// <summary>The rate of a move in the states of a box: a number for each line, times a table along the lines.</summary>
/// <param name="Change">What the move does along each axis.</param>
/// <param name="Across">The number for each line.</param>
/// <param name="Along">The table.</param>
/// <param name="Pitch">The distance between the lines' tables; 0 if one serves all.</param>
internal sealed record BoxRate(int[] Change, double[] Across, double[] Along, int Pitch)
{
    public double At(int line, int place) => Across[line] * Along[(line * Pitch) + place];

    /// <summary>Adds another rate to this one, if their moves are alike and the sum is such a product too.</summary>
    public bool TryAdd(BoxRate other)
    {
        static bool IsEven(double[] values) => values[0] > 0 && !values.AsSpan().ContainsAnyExcept(values[0]);
        if (!Change.AsSpan().SequenceEqual(other.Change) || Pitch != other.Pitch)
            return false;
        if (IsEven(Along) && IsEven(other.Along))
            Vectors.AddScaled(Across, other.Along[0] / Along[0], other.Across);
        else if (IsEven(Across) && IsEven(other.Across))
            Vectors.AddScaled(Along, other.Across[0] / Across[0], other.Along);
        else
            return false;
        return true;
    }
}

/// <summary>Evaluates the laws on a box.</summary>
internal static class BoxRates
{
    /// <summary>The rates of the moves that change the state.</summary>
    /// <exception cref="OverBudgetException">A law is no propensity somewhere. The direct solver finds whether that matters.</exception>
    public static BoxRate[] Of(BoxLattice lattice, Box box, WorkMeter work)
    {
        var firsts = Array.ConvertAll(lattice.Counts, count => box.Project(count.Label));
        var across = Formulas(lattice, box, firsts, box.Lines, 1, work);
        var along = Formulas(lattice, box, firsts, 1, box.Pitch, work);
        StateFormulas? everywhere = null;
        var laws = lattice.Split(box.LineAxis);
        var rates = new List<BoxRate>();
        for (int m = 0; m < laws.Length; m++)
        {
            var law = laws[m];
            var table = law.DiffersByLine
                ? everywhere ??= Formulas(lattice, box, firsts, box.Lines, box.Pitch, work)
                : along;
            var rate = new BoxRate(
                lattice.Moves[m].Change,
                Checked(across, law.Across),
                Checked(table, law.Along),
                law.DiffersByLine ? box.Pitch : 0
            );
            if (rate.Change.AsSpan().ContainsAnyExcept(0) && !rates.Exists(known => known.TryAdd(rate)))
                rates.Add(rate);
        }
        return [.. rates];
    }

    private static double[] Checked(StateFormulas formulas, Expr factor) =>
        formulas.Evaluate(factor, 0) is var values && Vectors.AreRates(values)
            ? values
            : throw new OverBudgetException(BudgetKind.Precision);

    /// <summary>
    /// Formulas on the first states of the first lines. A state with a count below 0 is never reached, so it may take the
    /// rates of one that is.
    /// </summary>
    private static StateFormulas Formulas(
        BoxLattice lattice,
        Box box,
        double[][] firsts,
        int lines,
        int length,
        WorkMeter work
    )
    {
        double last = lattice.Most[box.LineAxis] - box.Low[box.LineAxis];
        var counts = new double[firsts.Length][];
        for (int i = 0; i < counts.Length; i++)
        {
            var form = lattice.Counts[i];
            double slope = form.Label[box.LineAxis];
            double[] own = counts[i] = GC.AllocateUninitializedArray<double>(lines * length);
            for (int line = 0, k = 0; line < lines; line++)
            {
                double first = form.Constant + firsts[i][line];
                for (int place = 0; place < length; place++)
                    own[k++] = first + (slope * (place < last ? place : last));
            }
            Vectors.RaiseTo(own, 0);
        }
        return new(counts, lines * length, work);
    }
}
