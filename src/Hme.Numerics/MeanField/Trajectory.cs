namespace Hme.Numerics.MeanField;

/// <summary>A solution of the rate equations, and the attractor that it ends on.</summary>
internal sealed class Trajectory(double[] start)
{
    /// <summary>Ends that differ by less than this share, or by less than <see cref="SameCount"/> molecules, are one attractor.</summary>
    private const double SameShare = 0.02;

    private const double SameCount = 0.3;

    private readonly List<double> times = [0];
    private readonly List<double[]> states = [start];

    public double[] End => states[^1];

    public int Count => states.Count;

    public (double Time, double[] State) this[int step] => (times[step], states[step]);

    /// <summary>Whether it was still moving when it was given up, as on a limit cycle.</summary>
    public bool IsMoving { get; private set; }

    /// <summary>The range of each count on the attractor.</summary>
    public double[] Low { get; private set; } = [];

    public double[] High { get; private set; } = [];

    /// <summary>The species that grow without bound.</summary>
    public bool[] Grows { get; private set; } = [];

    /// <summary>The fastest rate of relaxation on the way.</summary>
    public double FastestRate { get; set; }

    public bool IsSettled => !IsMoving && !Array.Exists(Grows, grows => grows);

    public void Add(double time, double[] state)
    {
        times.Add(time);
        states.Add(state);
    }

    public Trajectory Finish(bool isMoving)
    {
        IsMoving = isMoving;
        Low = (double[])End.Clone();
        High = (double[])End.Clone();
        Grows = new bool[End.Length];
        double[] earlier = states[Math.Max(0, times.FindLastIndex(time => time < 0.25 * times[^1]))];
        for (int i = 0; i < End.Length; i++)
        {
            double largest = 0;
            for (int k = 0; k < states.Count; k++)
            {
                largest = Math.Max(largest, states[k][i]);
                if (!isMoving || 2 * k < states.Count)
                    continue;
                Low[i] = Math.Min(Low[i], states[k][i]);
                High[i] = Math.Max(High[i], states[k][i]);
            }
            Grows[i] = End[i] > (1.3 * earlier[i]) + 10 && End[i] >= 0.999 * largest;
        }
        return this;
    }

    /// <summary>Whether two trajectories end alike. What a species without a limit has reached does not count.</summary>
    public bool EndsLike(Trajectory other)
    {
        for (int i = 0; i < End.Length; i++)
        {
            double gap = Math.Max(Low[i] - other.High[i], other.Low[i] - High[i]);
            if (!(Grows[i] && other.Grows[i]) && gap > SameCount + (SameShare * Math.Max(High[i], other.High[i])))
                return false;
        }
        return true;
    }

    /// <summary>The time from which every count stays within 2% of its end, or within <paramref name="slack"/> molecules.</summary>
    public double SettlingTime(double slack)
    {
        for (int k = states.Count - 2; k >= 0; k--)
        {
            for (int i = 0; i < End.Length; i++)
            {
                if (Math.Abs(states[k][i] - End[i]) > slack + (SameShare * End[i]))
                    return times[k + 1];
            }
        }
        return 0;
    }

    /// <summary>The range that a count passes through up to a time.</summary>
    public (double Low, double High) RangeUntil(int species, double time)
    {
        (double Low, double High) range = (states[0][species], states[0][species]);
        for (int k = 1; k < states.Count && times[k - 1] < time; k++)
        {
            double share = Math.Min(1, (time - times[k - 1]) / (times[k] - times[k - 1]));
            double count = double.Lerp(states[k - 1][species], states[k][species], share);
            range = (Math.Min(range.Low, count), Math.Max(range.High, count));
        }
        return range;
    }
}
