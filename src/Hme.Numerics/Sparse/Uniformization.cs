namespace Hme.Numerics.Sparse;

/// <summary>
/// p exp(tQ) as a Poisson mixture of the powers of a stochastic matrix (Jensen 1953). No term is negative, so small
/// probabilities keep their relative accuracy; the work grows with the largest rate times t.
/// </summary>
internal sealed class Uniformization
{
    /// <summary>The occupation only guides the growth of the state set, so every few terms suffice.</summary>
    private const int OccupationEvery = 4;

    private readonly Generator generator;
    private readonly double rate;
    private readonly JumpStep step;

    public Uniformization(Generator generator)
    {
        this.generator = generator;
        rate = UniformRate(generator);
        step = new(generator, rate);
    }

    public static double Work(Generator generator, double span, int outputs)
    {
        double jumps = UniformRate(generator) * span;
        return (jumps + (6 * Math.Sqrt(jumps * outputs)) + (4 * outputs)) * WorkPerTerm(generator);
    }

    /// <summary>Moves a vector through ascending times, and shows it to <paramref name="reached"/> at each.</summary>
    public Propagation Run(
        double[] start,
        double[] times,
        double tolerance,
        WorkMeter work,
        Action<int, double[]>? reached
    )
    {
        work.Require(Work(generator, times[^1], times.Length));
        var occupation = new double[generator.Matrix.Size];
        for (int k = 0; k < times.Length; k++)
        {
            double span = times[k] - (k == 0 ? 0 : times[k - 1]);
            start = Advance(start, span, tolerance / times.Length, occupation, work);
            reached?.Invoke(k, start);
        }
        return new(start, occupation, tolerance);
    }

    /// <summary>At least the largest outflow, and at least the derivatives' too, so that their series converges as fast.</summary>
    private static double UniformRate(Generator generator)
    {
        double largest = Math.Max(generator.Matrix.LargestOutflow, 1e-300);
        foreach (var derivative in generator.Derivatives)
            largest = Math.Max(largest, 0.1 * derivative.LargestOutflow);
        return largest;
    }

    private static double WorkPerTerm(Generator generator) =>
        (generator.Blocks == 1 ? 1 : 1 + (0.2 * JumpStep.WidthFor(generator.Blocks)))
        * (30 + (0.9 * generator.Matrix.Jumps) + (0.6 * generator.Stride));

    /// <summary>The Poisson probabilities from <c>First</c> on that leave out no more than the tolerance.</summary>
    private static (int First, double[] Weights) PoissonWeights(double mean, double tolerance)
    {
        if (mean > 1e9)
            throw new OverBudgetException(BudgetKind.Work);
        int mode = (int)mean;
        var weights = new List<double>();
        for (double k = mode, weight = 1; k > 0 && weight > 0.1 * tolerance; k--)
            weights.Add(weight *= k / mean);
        int first = mode - weights.Count;
        weights.Reverse();
        weights.Add(1);
        for (double k = mode + 1, weight = 1; k < mode + 3 || weight > 0.1 * tolerance; k++)
            weights.Add(weight *= mean / k);
        double[] kept = [.. weights];
        Vectors.Scale(kept, 1 / Vectors.Sum(kept));
        return (first, kept);
    }

    private double[] Advance(double[] start, double span, double tolerance, double[] occupation, WorkMeter work)
    {
        var (first, weights) = PoissonWeights(rate * span, tolerance);
        double[] term = step.Interleave(start);
        var next = new double[term.Length];
        var sum = new double[term.Length];
        double cost = WorkPerTerm(generator);
        double later = 1;
        for (int k = 0; ; k++)
        {
            if (k >= first)
            {
                Vectors.AddScaled(sum, weights[k - first], term);
                later = Math.Max(0, later - weights[k - first]);
            }
            if (k < OccupationEvery || k % OccupationEvery == 0)
            {
                double time = Math.Min(span, (k < OccupationEvery ? 1 : OccupationEvery) / rate);
                double share = Math.Max(later, k < first ? 0 : weights[k - first]);
                step.AddProbabilities(occupation, share * time, term);
            }
            if (k + 1 == first + weights.Length)
                return step.Separate(sum);
            work.Spend(cost);
            step.Apply(term, next);
            (term, next) = (next, term);
        }
    }
}
