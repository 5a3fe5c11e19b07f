using System.Runtime.CompilerServices;
using Hme.Numerics.Model;
using Hme.Numerics.Sparse;

namespace Hme.Numerics.Direct;

/// <summary>Sums the probabilities of states into the distributions that are reported.</summary>
internal static class StateSummaries
{
    /// <summary>Tails that together hold less than this are not listed.</summary>
    private const double Tail = 1e-14;

    /// <summary>A rule that gives a fraction only in states less likely than this is still taken to count molecules.</summary>
    private const double Negligible = 1e-12;

    /// <summary>The distribution of a formula on the counts.</summary>
    public static Distribution Marginal(StateSet states, StateVector vector, string name, Expr quantity, double time) =>
        Marginal(states.Network, states.Structure.Formulas, vector[0], name, quantity, time);

    /// <summary>The same, given the probabilities of the first of some states.</summary>
    public static Distribution Marginal(
        ReactionNetwork network,
        StateFormulas states,
        ReadOnlySpan<double> probabilities,
        string name,
        Expr quantity,
        double time
    )
    {
        if (quantity.Op == Op.Variable && states.CountsOf(quantity.Index) is var (counts, places))
        {
            // The states with the same count are added up first.
            states.Work.Spend(probabilities.Length);
            return Marginal(name, counts, SumByPlace(probabilities, places, counts.Length), unit: 1);
        }
        states.Work.Spend(10.0 * probabilities.Length);
        double unit = quantity.Op == Op.Variable ? 1 : Counts.UnitOf(quantity, network);
        return Marginal(name, states.Evaluate(quantity, time), probabilities, unit);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double[] SumByPlace(ReadOnlySpan<double> weights, int[] places, int length)
    {
        var sums = new double[length];
        for (int i = 0; i < weights.Length; i++)
            sums[places[i]] += weights[i];
        return sums;
    }

    private static Distribution Marginal(string name, double[] values, ReadOnlySpan<double> p, double unit)
    {
        double low = double.PositiveInfinity;
        double high = double.NegativeInfinity;
        double total = 0;
        double sum = 0;
        bool isWhole = true;
        for (int i = 0; i < p.Length; i++)
        {
            if (p[i] > Negligible && !double.IsFinite(values[i]))
                throw DistributionLimits.NotANumber(name);
            if (!double.IsFinite(values[i]))
                continue;
            total += p[i];
            sum += p[i] * values[i];
            isWhole &= p[i] <= Negligible || Counts.IsWhole(values[i], unit);
            if (p[i] <= Tail / p.Length)
                continue;
            low = Math.Min(low, Math.Round(values[i]));
            high = Math.Max(high, Math.Round(values[i]));
        }
        double mean = sum / total;
        double squares = 0;
        for (int i = 0; i < p.Length; i++)
            squares += double.IsFinite(values[i]) ? p[i] * (values[i] - mean) * (values[i] - mean) : 0;
        double deviation = Math.Sqrt(Math.Max(0, squares / total));
        if (!isWhole || low > high)
            return new(name, 0, [], mean, deviation);
        if (high - low > DistributionLimits.MaxSupport)
            throw DistributionLimits.TooWide(name);
        double[] sums = Histogram(values, p, (long)low, (int)(high - low) + 1);
        var (from, to) = Trim(sums);
        return new(name, (long)low + from, sums[from..to], mean, deviation);
    }

    /// <summary>Adds up one number for each state by the value that a quantity has there.</summary>
    public static double[] Histogram(double[] values, ReadOnlySpan<double> weights, long min, int length)
    {
        var sums = new double[length];
        for (int i = 0; i < weights.Length; i++)
        {
            if (Math.Round(values[i]) - min is >= 0 and var place && place < length)
                sums[(int)place] += weights[i];
        }
        return sums;
    }

    public static JointDistribution Joint(
        StateFormulas states,
        ReadOnlySpan<double> probabilities,
        string[] names,
        Expr[] quantities,
        double time
    )
    {
        double[] first = states.Evaluate(quantities[0], time);
        double[] second = states.Evaluate(quantities[1], time);
        double[] all = probabilities.ToArray();
        var byFirst = new SortedDictionary<long, List<int>>();
        for (int i = 0; i < all.Length; i++)
        {
            if (all[i] > Tail && !byFirst.TryAdd((long)Math.Round(first[i]), [i]))
                byFirst[(long)Math.Round(first[i])].Add(i);
        }
        var rows = new List<JointRow>();
        foreach (var (count, members) in byFirst)
        {
            double[] values = [.. members.ConvertAll(i => Math.Round(second[i]))];
            double[] weights = [.. members.ConvertAll(i => all[i])];
            long min = (long)values.Min();
            rows.Add(new(count, min, Histogram(values, weights, min, (int)(values.Max() - min) + 1)));
        }
        return new(names[0], names[1], [.. rows]);
    }

    /// <summary>Every state with its probability, given each species' count in each state.</summary>
    public static SlowStateTable Table(
        ReactionNetwork network,
        double[][] counts,
        double[] probabilities,
        int[] species
    )
    {
        double[][] Rows()
        {
            var rows = new List<double[]>();
            for (int i = 0; i < probabilities.Length; i++)
            {
                if (probabilities[i] <= Tail)
                    continue;
                var row = new double[species.Length + 1];
                for (int k = 0; k < species.Length; k++)
                    row[k] = counts[species[k]][i];
                row[^1] = probabilities[i];
                rows.Add(row);
            }
            return [.. rows];
        }
        return SlowStateTable.Sorted([.. Array.ConvertAll(species, i => network.Species[i].Name), "p"], Rows);
    }

    /// <summary>The likeliest states that together miss no more than <paramref name="loss"/>, as the start of another solve.</summary>
    public static (StartDistribution Start, double Error) AsStart(
        StateSet states,
        StateVector vector,
        int[] species,
        double loss
    )
    {
        double[] sorted = vector[0].ToArray();
        Array.Sort(sorted);
        double dropped = 0;
        int first = 0;
        while (first + 1 < sorted.Length && dropped + Math.Max(0, sorted[first]) <= loss)
            dropped += Math.Max(0, sorted[first++]);
        var rows = new List<long[]>();
        var probabilities = new List<double>();
        for (int i = 0; i < vector.Size; i++)
        {
            if (vector.Values[i] < sorted[first] || vector.Values[i] <= 0)
                continue;
            rows.Add(Array.ConvertAll(species, k => (long)states[i][k]));
            probabilities.Add(vector.Values[i]);
        }
        double[] shares = [.. probabilities];
        Vectors.Scale(shares, 1 / Vectors.Sum(shares));
        string[] names = Array.ConvertAll(species, i => states.Network.Species[i].Name);
        return (new(names, [.. rows], shares, [], []), dropped + vector.Lost);
    }

    /// <summary>Sets what rounding made negative to 0, and finds the range that is worth listing.</summary>
    public static (int From, int To) Trim(double[] sums)
    {
        for (int i = 0; i < sums.Length; i++)
            sums[i] = Math.Clamp(sums[i], 0, 1);
        int from = 0;
        int to = sums.Length - 1;
        for (double tail = 0; from < to && (tail += sums[from]) < Tail; )
            from++;
        for (double tail = 0; from < to && (tail += sums[to]) < Tail; )
            to--;
        return (from, to + 1);
    }
}
