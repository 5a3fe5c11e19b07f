namespace Hme.Numerics.Sparse;

/// <summary>
/// The generator Q of a finite Markov chain, as a list of jumps ordered by their source. The target <see cref="Size"/>
/// stands for everything outside the chain. The diagonal is never stored, so that no rate is lost to rounding.
/// </summary>
internal sealed class RateMatrix(JumpPattern pattern, double[] rate)
{
    private double[]? outflow;
    private double? largestOutflow;

    public JumpPattern Pattern { get; } = pattern;

    public int Size { get; } = pattern.Size;

    public int[] Source { get; } = pattern.Source;

    public int[] Target { get; } = pattern.Target;

    public double[] Rate { get; } = rate;

    public int Jumps => Rate.Length;

    /// <summary>Each state's total rate.</summary>
    public double[] Outflow => outflow ??= SumBySource();

    public double LargestOutflow => largestOutflow ??= Vectors.Largest(Outflow);

    public RateMatrix WithRates(double[] rates) => new(Pattern, rates);

    /// <summary>Adds scale × x Q to y. Both have a last entry for the outside.</summary>
    public void AddFlows(ReadOnlySpan<double> x, double scale, Span<double> y)
    {
        var (source, target, rates) = (Source, Target, Rate);
        for (int e = 0; e < rates.Length; e++)
        {
            if (rates[e] == 0)
                continue;
            double flow = scale * rates[e] * x[source[e]];
            y[target[e]] += flow;
            y[source[e]] -= flow;
        }
    }

    /// <summary>The rate at which x leaves the chain.</summary>
    public double Leaving(ReadOnlySpan<double> x)
    {
        double sum = 0;
        foreach (int e in Pattern.Exits)
            sum += Rate[e] * x[Source[e]];
        return sum;
    }

    /// <summary>Where each state's jumps begin, with one entry past the last state.</summary>
    public int[] Starts()
    {
        var starts = new int[Size + 1];
        foreach (int state in Source)
            starts[state + 1]++;
        for (int i = 0; i < Size; i++)
            starts[i + 1] += starts[i];
        return starts;
    }

    private double[] SumBySource()
    {
        var sums = new double[Size];
        int[] source = Source;
        double[] rates = Rate;
        for (int e = 0; e < rates.Length; e++)
            sums[source[e]] += rates[e];
        return sums;
    }
}

/// <summary>Solves with the matrix K − Q, where K holds a rate of removal for each state.</summary>
internal interface IChainSolver
{
    /// <summary>The work of one solve.</summary>
    double SolveWork { get; }

    /// <summary>Turns what enters each state into the time spent in it: x (K − Q) = b, in place.</summary>
    void Occupation(Span<double> x);

    /// <summary>Turns a gain per unit of time in each state into the total expected from it: (K − Q) x = b, in place.</summary>
    void Expectation(Span<double> x);
}
