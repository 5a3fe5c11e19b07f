using System.Runtime.CompilerServices;
using Hme.Numerics.Model;
using Hme.Numerics.Sparse;

namespace Hme.Numerics.Direct;

/// <summary>Evaluates a formula in all states at once, one operation at a time, so that nothing has to be compiled.</summary>
/// <param name="counts">For each species, its count in every state.</param>
/// <param name="size">The number of states.</param>
/// <param name="work">The budget.</param>
internal sealed class StateFormulas(double[][] counts, int size, WorkMeter work)
{
    /// <summary>Whole powers up to this are multiplied out, which is faster than the general power.</summary>
    private const int SmallPower = 8;

    private readonly Dictionary<int, (double[], int[])?> counted = [];

    public double[][] Counts { get; } = counts;

    public WorkMeter Work { get; } = work;

    /// <summary>A species' range of counts, and each state's place in it; null if the range is longer than the set.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (double[] Counts, int[] Places)? CountsOf(int index)
    {
        if (counted.TryGetValue(index, out var known))
            return known;
        double[] values = Evaluate(Expr.Variable(index), 0);
        double low = double.PositiveInfinity;
        foreach (double value in values)
            low =
                value != Math.Floor(value) ? double.NaN
                : value < low ? value
                : low;
        double range = Vectors.Largest(values) - low;
        if (!(range < size))
            return counted[index] = null;
        var all = new double[(int)range + 1];
        var places = new int[size];
        for (int k = 0; k < all.Length; k++)
            all[k] = low + k;
        for (int i = 0; i < size; i++)
            places[i] = (int)(values[i] - low);
        return counted[index] = (all, places);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Evaluate(Expr formula, double time)
    {
        Work.Spend(30 + (1.5 * size));
        if (!formula.ReadsVariables || formula.Op == Op.Variable)
        {
            var values = GC.AllocateUninitializedArray<double>(size);
            if (formula.ReadsVariables)
                Counts[formula.Index].CopyTo(values, 0);
            else
                Array.Fill(values, formula.Evaluate([], time));
            return values;
        }
        double[] a = Evaluate(formula.Args[0], time);
        double[] b = formula.Args.Length > 1 ? Evaluate(formula.Args[1], time) : a;
        switch (formula.Op)
        {
            case Op.Add or Op.Subtract:
                Vectors.AddScaled(a, formula.Op == Op.Add ? 1 : -1, b);
                break;
            case Op.Multiply:
                Vectors.Multiply(a, a, b);
                break;
            case Op.Divide:
                for (int i = 0; i < size; i++)
                    a[i] /= b[i];
                break;
            case Op.Power when !formula.Args[1].ReadsVariables && b is [>= 1 and <= SmallPower, ..] && b[0] % 1 == 0:
                int power = (int)b[0];
                a.CopyTo(b, 0);
                for (int k = 1; k < power; k++)
                    Vectors.Multiply(a, a, b);
                break;
            case Op.If:
                double[] otherwise = Evaluate(formula.Args[2], time);
                for (int i = 0; i < size; i++)
                    a[i] = a[i] != 0 ? b[i] : otherwise[i];
                break;
            default:
                Work.Spend(10.0 * size);
                for (int i = 0; i < size; i++)
                    a[i] = Operations.Apply(formula.Op, a[i], b[i]);
                break;
        }
        return a;
    }
}
