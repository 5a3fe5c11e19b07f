using Hme.Numerics;
using Hme.Numerics.Equations;
using Hme.Numerics.Integration;
using Hme.Numerics.Model;

namespace Hme.Checks;

/// <summary>
/// The moment equations in plain loops, one slow state at a time, for polynomial laws. It shares no arithmetic with the
/// generated kernel: its closures go through the logarithm and exponential of the moment generating series. Coefficients,
/// neighbours and index tables are worked out beforehand, so that it is also a fair opponent in the benchmark.
/// </summary>
internal sealed class ScalarKernel
{
    private readonly MomentLayout layout;
    private readonly Monomial[] all;
    private readonly int[,] sum;
    private readonly int count;
    private readonly int[][] targets;
    private readonly (int Place, double Coefficient)[][][] laws;
    private readonly (int Alpha, int Beta, double Weight)[][] shifts;
    private readonly double[] factorials;
    private readonly double[] extended;
    private readonly double[] weighted;
    private readonly double[] series;

    public ScalarKernel(CompiledPlan compiled, IReadOnlyList<int[]> labels, double[] reference)
    {
        layout = compiled.Layout;
        var (partition, reactions) = (compiled.Partition, compiled.Plan.Network.Reactions);
        count = layout.Moments.Length;
        int degree = (int)reactions.Select((r, j) => layout.Degree(r.Law)).Max();
        all = Monomial.UpTo(partition.FastCount, layout.Order + degree);
        var places = all.Select((m, i) => (m, i)).ToDictionary();
        sum = new int[all.Length, all.Length];
        for (int a = 0; a < all.Length; a++)
        {
            for (int b = 0; b < all.Length; b++)
                sum[a, b] = places.GetValueOrDefault(all[a] + all[b], -1);
        }
        factorials =
        [
            .. all.Select(m =>
                m.Powers.Aggregate(1.0, (product, n) =>
                    product * Enumerable.Range(1, n).Aggregate(1.0, (f, k) => f * k)
                )
            ),
        ];
        (extended, weighted, series) = (new double[all.Length], new double[count], new double[all.Length]);

        var index = labels.Select((label, i) => (new GridIndex(label), i)).ToDictionary();
        targets =
        [
            .. labels.Select(label =>
                partition
                    .Moves.Select(move => index.GetValueOrDefault(new([.. label.Zip(move.Label, (s, u) => s + u)]), -1))
                    .ToArray()
            ),
        ];
        laws = [.. labels.Select(label => reactions.Select(r => Terms(r, label, reference)).ToArray())];
        shifts =
        [
            .. partition.Moves.Select(move =>
                (
                    from alpha in layout.Moments
                    from beta in alpha.Divisors()
                    where
                        move.MovesLabel || compiled.Plan.FastModel == FastModel.Jump || alpha.Degree - beta.Degree <= 2
                    where (alpha - beta).At(move.Fast) != 0
                    select (places[alpha], places[beta], alpha.Choose(beta) * (alpha - beta).At(move.Fast))
                ).ToArray()
            ),
        ];
    }

    /// <summary>Moments and derivative hold one state after another. Flux to a state that is not listed is lost.</summary>
    public void Derivative(double[] moments, double[] derivative)
    {
        Array.Clear(derivative);
        bool closes = layout.NeedsClosure;
        for (int state = 0; state < targets.Length; state++)
        {
            Array.Copy(moments, state * count, extended, 0, count);
            if (closes)
                Close();
            for (int j = 0; j < shifts.Length; j++)
            {
                for (int m = 0; m < count; m++)
                {
                    weighted[m] = 0;
                    foreach (var (place, coefficient) in laws[state][j])
                        weighted[m] += coefficient * extended[sum[m, place]];
                }
                if (weighted[0] < 0 && closes && layout.NeedsClosureFor(j))
                    continue;
                for (int m = 0; m < count; m++)
                    derivative[(state * count) + m] -= weighted[m];
                if (targets[state][j] < 0)
                    continue;
                foreach (var (alpha, beta, weight) in shifts[j])
                    derivative[(targets[state][j] * count) + alpha] += weight * weighted[beta];
            }
        }
    }

    private (int, double)[] Terms(Reaction reaction, int[] label, double[] reference)
    {
        var counts = layout.Partition.Counts;
        if (reaction.Reactants.Any(r => !counts[r.Species].IsFast && counts[r.Species].At(label) < r.Count))
            return [];
        double[] Expand(Expr e)
        {
            var result = new double[all.Length];
            if (!layout.ReadsFast(e))
            {
                result[0] = e.Evaluate([.. counts.Select(c => c.At(label))], 0);
                return result;
            }
            if (e.Op == Op.Variable)
            {
                result[0] = counts[e.Index].At(label, reference);
                counts[e.Index].Fast.CopyTo(result, 1);
                return result;
            }
            var (a, b) = (Expand(e.Args[0]), Expand(e.Args[^1]));
            return e.Op switch
            {
                Op.Add => [.. a.Zip(b, (x, y) => x + y)],
                Op.Subtract => [.. a.Zip(b, (x, y) => x - y)],
                Op.Multiply => Times(a, b),
                Op.Divide => [.. a.Select(x => x / b[0])],
                Op.Power => Enumerable.Repeat(a, (int)b[0]).Aggregate(Times),
                _ => throw new NotSupportedException(e.Op.ToString()),
            };
        }
        return [.. Expand(reaction.Law).Select((c, place) => (place, c)).Where(term => term.c != 0)];
    }

    private double[] Times(double[] a, double[] b)
    {
        var product = new double[all.Length];
        for (int i = 0; i < all.Length; i++)
        {
            for (int k = 0; k < all.Length && a[i] != 0 && sum[i, k] >= 0; k++)
                product[sum[i, k]] += a[i] * b[k];
        }
        return product;
    }

    /// <summary>Σ coefficient(n) x^n, cut at the highest degree.</summary>
    private double[] Compose(double[] x, Func<int, double> coefficient)
    {
        var result = new double[all.Length];
        for (int n = all[^1].Degree; n >= 0; n--)
        {
            result = Times(result, x);
            result[0] += coefficient(n);
        }
        return result;
    }

    private double[] Exp(double[] x) => Compose(x, n => 1 / MathNet.Numerics.SpecialFunctions.Factorial(n));

    private void Close()
    {
        for (int m = 0; m < all.Length; m++)
            series[m] = m is not 0 && m < count ? extended[m] / extended[0] / factorials[m] : 0;
        double[] closed;
        if (layout.Plan.Closure == Closure.Cumulant)
        {
            closed = Compose(series, n => n == 0 ? 0 : (n % 2 == 1 ? 1.0 : -1.0) / n);
            Array.Clear(closed, count, all.Length - count);
            closed = Exp(closed);
        }
        else
        {
            double[] mean = [.. series.Select((value, m) => all[m].Degree == 1 ? value : 0)];
            series[0] = 1;
            closed = Times(series, Exp([.. mean.Select(value => -value)]));
            Array.Clear(closed, count, all.Length - count);
            closed = Times(closed, Exp(mean));
        }
        for (int m = count; m < all.Length; m++)
            extended[m] = extended[0] * closed[m] * factorials[m];
    }
}
