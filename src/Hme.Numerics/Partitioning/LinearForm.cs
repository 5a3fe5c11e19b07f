using Hme.Numerics.Model;

namespace Hme.Numerics.Partitioning;

/// <summary>A quantity that is linear in the label and the fast variables.</summary>
internal sealed record LinearForm(double Constant, double[] Label, double[] Fast)
{
    public bool IsFast { get; } = Array.Exists(Fast, weight => weight != 0);

    public bool IsWhole =>
        Array.TrueForAll([Constant, .. Label, .. Fast], weight => Counts.IsWhole(weight, Math.Abs(weight)));

    /// <summary>The spacing of its values within one slow state; 0 if it has only one.</summary>
    public long Spacing
    {
        get
        {
            long divisor = 0;
            foreach (double weight in Fast)
                divisor = IntegerLattice.Gcd(divisor, (long)Math.Round(weight));
            return divisor;
        }
    }

    public static bool IsLinear(Expr formula) =>
        formula.Op switch
        {
            Op.Constant or Op.Variable => true,
            Op.Add or Op.Subtract or Op.Negate => Array.TrueForAll(formula.Args, IsLinear),
            Op.Multiply => Array.Exists(formula.Args, arg => arg.IsConstant)
                && Array.TrueForAll(formula.Args, IsLinear),
            Op.Divide => formula.Args[1].IsConstant && IsLinear(formula.Args[0]),
            _ => false,
        };

    /// <summary>Rewrites a linear formula in the counts.</summary>
    public static LinearForm Of(Expr linear, Partition partition)
    {
        var counts = new double[partition.Counts.Length];
        double constant = linear.Evaluate(counts, 0);
        var sum = new LinearForm(constant, new double[partition.Axes], new double[partition.FastCount]);
        foreach (int i in linear.Variables())
        {
            counts[i] = 1;
            sum = sum.Plus(linear.Evaluate(counts, 0) - constant, partition.Counts[i]);
            counts[i] = 0;
        }
        return sum;
    }

    public LinearForm Plus(double times, LinearForm other)
    {
        static double[] Add(double[] a, double times, double[] b)
        {
            var sum = new double[a.Length];
            for (int i = 0; i < sum.Length; i++)
                sum[i] = a[i] + (times * b[i]);
            return sum;
        }
        return new(Constant + (times * other.Constant), Add(Label, times, other.Label), Add(Fast, times, other.Fast));
    }

    /// <summary>The value in a slow state, with the fast variables at <paramref name="fast"/>, or at 0 if that is empty.</summary>
    public double At(ReadOnlySpan<int> label, ReadOnlySpan<double> fast = default)
    {
        double value = Constant;
        for (int i = 0; i < label.Length; i++)
            value += Label[i] * label[i];
        for (int i = 0; i < fast.Length; i++)
            value += Fast[i] * fast[i];
        return value;
    }
}
