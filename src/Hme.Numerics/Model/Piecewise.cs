namespace Hme.Numerics.Model;

/// <summary>Writes tables as formulas, in balanced trees of choices.</summary>
internal static class Piecewise
{
    /// <summary>Each piece's value from its start on. The starts ascend, and the first piece also holds before its own.</summary>
    public static Expr Of(Expr argument, List<(double Start, Expr Value)> pieces) =>
        Of(argument, pieces, 0, pieces.Count);

    /// <summary>A trigger that turns true at each of the ascending times, and false again halfway to the next.</summary>
    public static Expr Pulses(List<double> times)
    {
        // A trigger on time stays one even if it never fires in this run.
        List<(double, Expr)> pieces = [(0, 0)];
        for (int k = 0; k < times.Count; k++)
        {
            pieces.Add((times[k], 1));
            if (k + 1 < times.Count)
                pieces.Add(((times[k] + times[k + 1]) / 2, 0));
        }
        if (times.Count == 0)
            pieces.Add((double.MaxValue, 1));
        return Of(Expr.Time, pieces);
    }

    private static Expr Of(Expr argument, List<(double Start, Expr Value)> pieces, int from, int to)
    {
        int middle = (from + to) / 2;
        return to - from == 1
            ? pieces[from].Value
            : Expr.If(
                Expr.Make(Op.Less, argument, pieces[middle].Start),
                Of(argument, pieces, from, middle),
                Of(argument, pieces, middle, to)
            );
    }
}
