namespace Hme.Numerics.Sparse;

/// <summary>
/// The generator Q of a finite Markov chain, as a list of jumps ordered by their source. The target <see cref="Size"/>
/// stands for everything outside the chain. The diagonal is never stored, so that no rate is lost to rounding.
/// </summary>
internal sealed class RateMatrix(int size, int[] source, int[] target, double[] rate)
{
    private double[]? outflow;

    public int Size { get; } = size;

    public int[] Source { get; } = source;

    public int[] Target { get; } = target;

    public double[] Rate { get; } = rate;

    public int Jumps => Rate.Length;

    /// <summary>Each state's total rate.</summary>
    public double[] Outflow
    {
        get
        {
            if (outflow is not null)
                return outflow;
            outflow = new double[Size];
            for (int e = 0; e < Rate.Length; e++)
                outflow[Source[e]] += Rate[e];
            return outflow;
        }
    }

    public double LargestOutflow
    {
        get
        {
            double largest = 0;
            foreach (double total in Outflow)
                largest = total > largest ? total : largest;
            return largest;
        }
    }

    public RateMatrix WithRates(double[] rates) => new(Size, Source, Target, rates);

    /// <summary>Adds scale × x Q to y. Both have a last entry for the outside.</summary>
    public void AddFlows(ReadOnlySpan<double> x, double scale, Span<double> y)
    {
        for (int e = 0; e < Rate.Length; e++)
        {
            if (Rate[e] == 0)
                continue;
            double flow = scale * Rate[e] * x[Source[e]];
            y[Target[e]] += flow;
            y[Source[e]] -= flow;
        }
    }

    /// <summary>The rate at which x leaves the chain.</summary>
    public double Leaving(ReadOnlySpan<double> x)
    {
        double sum = 0;
        for (int e = 0; e < Rate.Length; e++)
        {
            if (Target[e] == Size)
                sum += Rate[e] * x[Source[e]];
        }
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
