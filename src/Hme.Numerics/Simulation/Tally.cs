using Hme.Numerics.Concurrency;
using Hme.Numerics.Model;

namespace Hme.Numerics.Simulation;

/// <summary>The sampled values of one quantity at one time. Only whole numbers are added up, so the order of the paths changes no bit.</summary>
internal sealed class Tally(string name, double centre = 0, double unit = 1)
{
    private long[] hits = [];
    private long low;
    private Int128 first;
    private Int128 second;
    private bool isFractional;

    public long Count { get; private set; }

    public void Add(double value)
    {
        if (!double.IsFinite(value))
            throw DistributionLimits.NotANumber(name);
        Count++;
        if (Counts.IsWhole(value, unit))
        {
            if (Math.Abs(value) > 1e15)
                throw DistributionLimits.TooWide(name);
            Hit((long)Math.Round(value), 1);
            return;
        }
        isFractional = true;
        first += FixedPoint.From((value - centre) / unit);
        second += FixedPoint.Reported(Math.Pow((value - centre) / unit, 2), name);
    }

    public void Add(Tally other)
    {
        for (int i = 0; i < other.hits.Length; i++)
        {
            if (other.hits[i] > 0)
                Hit(other.low + i, other.hits[i]);
        }
        (Count, first, second, isFractional) = (
            Count + other.Count,
            first + other.first,
            second + other.second,
            isFractional || other.isFractional
        );
    }

    /// <summary>The shares are of <paramref name="paths"/>.</summary>
    public Distribution ToDistribution(long paths)
    {
        int from = Math.Max(0, Array.FindIndex(hits, n => n > 0)),
            to = Array.FindLastIndex(hits, n => n > 0);
        var probabilities = new double[to - from + 1];
        double origin = isFractional ? centre : low + from,
            sum = FixedPoint.ToDouble(first) * unit,
            squares = FixedPoint.ToDouble(second) * unit * unit;
        for (int i = from; i <= to; i++)
        {
            probabilities[i - from] = (double)hits[i] / paths;
            sum += hits[i] * (low + i - origin);
            squares += hits[i] * (low + i - origin) * (low + i - origin);
        }
        double mean = sum / Count;
        return new(
            name,
            isFractional ? 0 : low + from,
            isFractional ? [] : probabilities,
            origin + mean,
            Math.Sqrt(Math.Max(0, (squares / Count) - (mean * mean)))
        );
    }

    private void Hit(long value, long times)
    {
        if ((ulong)(value - low) >= (ulong)hits.Length)
            Cover(value);
        hits[value - low] += times;
    }

    private void Cover(long value)
    {
        long room = 4 + (hits.Length / 2),
            from = hits.Length == 0 || value < low ? value - room : low,
            to = hits.Length == 0 || value > low ? value + room : low + hits.Length;
        if (to - from > 2 * DistributionLimits.MaxSupport)
            throw DistributionLimits.TooWide(name);
        var wider = new long[to - from];
        hits.CopyTo(wider, hits.Length == 0 ? 0 : low - from);
        (hits, low) = (wider, from);
    }
}
