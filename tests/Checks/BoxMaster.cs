using System.Numerics;
using Hme.Numerics;

namespace Hme.Checks;

/// <summary>
/// The master equation on the reachable states of a closed box, at any time. It shares no method with the solver: backward
/// Euler steps on banded factors, extrapolated from several step lengths.
/// </summary>
internal sealed class BoxMaster
{
    private readonly ReactionNetwork network;
    private readonly List<long[]> states = [];
    private readonly List<(int From, int To, double Rate)> jumps = [];

    /// <summary>The states with a jump that the box forbids, and the species that it would take outside.</summary>
    private readonly List<(int State, int Species)> faces = [];

    private readonly int start;
    private readonly int band;

    public BoxMaster(ReactionNetwork network, long[] low, long[] high)
    {
        this.network = network;
        int[] widestFirst = [.. Enumerable.Range(0, low.Length).OrderByDescending(i => high[i] - low[i])];
        long Key(long[] state) =>
            widestFirst.Aggregate(0L, (key, i) => (key * (high[i] - low[i] + 1)) + state[i] - low[i]);
        var index = new Dictionary<long, int>();
        int Place(long[] state)
        {
            long key = Key(state);
            if (index.TryAdd(key, states.Count))
                states.Add(state);
            return index[key];
        }
        Place([.. network.Species.Select(species => (long)species.Initial)]);
        for (int i = 0; i < states.Count; i++)
        {
            double[] counts = Array.ConvertAll(states[i], count => (double)count);
            foreach (var reaction in network.Reactions)
            {
                if (!reaction.CanFire(counts) || reaction.Law.Evaluate(counts, 0) is not (> 0 and var rate))
                    continue;
                long[] next = (long[])states[i].Clone();
                int outside = -1;
                foreach (var (species, change) in reaction.Change)
                    outside =
                        (next[species] += change) < low[species] || next[species] > high[species] ? species : outside;
                if (outside >= 0)
                    faces.Add((i, outside));
                else
                    jumps.Add((i, Place(next), rate));
            }
        }
        int[] order = [.. index.OrderBy(entry => entry.Key).Select(entry => entry.Value)];
        var rank = new int[order.Length];
        for (int k = 0; k < order.Length; k++)
            rank[order[k]] = k;
        states = [.. order.Select(i => states[i])];
        jumps = jumps.ConvertAll(jump => (rank[jump.From], rank[jump.To], jump.Rate));
        faces = faces.ConvertAll(face => (rank[face.State], face.Species));
        start = rank[0];
        band = jumps.Select(jump => Math.Abs(jump.From - jump.To)).Append(1).Max();
    }

    /// <summary>The multiplications of one factorisation and fifty steps.</summary>
    public double Work => (double)states.Count * band * (band + 100);

    /// <summary>For each species, the most probability that lies on its faces of the box on the way to a time.</summary>
    public double[] OnFaces(double time)
    {
        var most = new double[network.Species.Length];
        Euler(time, 12, p =>
        {
            var now = new double[most.Length];
            faces.ForEach(face => now[face.Species] += p[face.State]);
            most = [.. most.Zip(now, Math.Max)];
        });
        return most;
    }

    /// <summary>Each species' distribution. The steps are halved until Richardson's table changes by less than the tolerance.</summary>
    public Distribution[] Solve(double time, double tolerance)
    {
        List<double[]> previous = [];
        for (int steps = 8; steps <= 8192; steps *= 2)
        {
            List<double[]> row = [Euler(time, steps)];
            for (int k = 0; k < previous.Count; k++)
                row.Add([.. row[k].Zip(previous[k], (fine, coarse) => fine + ((fine - coarse) / ((2 << k) - 1)))]);
            if (previous.Count > 1 && row[^1].Zip(previous[^1], (a, b) => Math.Abs(a - b)).Sum() < tolerance)
                return [.. network.Species.Select((species, i) => Marginal(species.Name, i, row[^1]))];
            previous = row;
        }
        throw new InvalidOperationException("The extrapolation did not converge.");
    }

    private static void AddScaled(Span<double> y, double factor, ReadOnlySpan<double> x)
    {
        int i = 0;
        for (; i + Vector<double>.Count <= x.Length; i += Vector<double>.Count)
            (new Vector<double>(y[i..]) + (factor * new Vector<double>(x[i..]))).CopyTo(y[i..]);
        for (; i < x.Length; i++)
            y[i] += factor * x[i];
    }

    private Distribution Marginal(string name, int species, double[] p)
    {
        long min = states.Min(state => state[species]);
        var sums = new double[states.Max(state => state[species]) - min + 1];
        for (int i = 0; i < p.Length; i++)
            sums[states[i][species] - min] += p[i];
        return Distributions.Of(name, sums, min);
    }

    private double[] Euler(double time, int steps, Action<double[]>? afterStep = null)
    {
        // Row i of the band holds the rates from state i to states i − band … i + band. Pivots are sums, never differences.
        int n = states.Count;
        int width = (2 * band) + 1;
        var rates = new double[(long)n * width];
        var kept = Enumerable.Repeat(1.0, n).ToArray();
        var pivots = new double[n];
        Span<double> Row(int i, int from, int count) => rates.AsSpan((i * width) + band + from - i, count);
        foreach (var (from, to, rate) in jumps)
            Row(from, to, 1)[0] += rate * time / steps;
        for (int k = 0; k < n; k++)
        {
            var later = Row(k, k + 1, Math.Min(band, n - 1 - k));
            pivots[k] = kept[k];
            foreach (double rate in later)
                pivots[k] += rate;
            for (int i = k + 1; i <= k + later.Length; i++)
            {
                if ((Row(i, k, 1)[0] /= pivots[k]) is not (> 1e-200 and var share))
                    continue;
                kept[i] += share * kept[k];
                AddScaled(Row(i, k + 1, later.Length), share, later);
            }
        }
        var p = new double[n + band];
        p[start] = 1;
        for (int step = 0; step < steps; step++)
        {
            for (int k = 0; k < n; k++)
                AddScaled(p.AsSpan(k + 1), p[k] = p[k] < 1e-100 ? 0 : p[k] / pivots[k], Row(k, k + 1, band));
            for (int k = n - 1; k > 0; k--)
                AddScaled(
                    p.AsSpan(Math.Max(0, k - band)),
                    p[k] < 1e-100 ? 0 : p[k],
                    Row(k, Math.Max(0, k - band), Math.Min(k, band))
                );
            afterStep?.Invoke(p);
        }
        return p[..n];
    }
}
