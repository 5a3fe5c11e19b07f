namespace Hme.Numerics.Sparse;

/// <summary>
/// p exp(tQ) as a Poisson mixture of the powers of a stochastic matrix (Jensen 1953). No term is negative, so small
/// probabilities keep their relative accuracy; the work grows with the largest rate times t.
/// </summary>
/// <param name="generator">Q.</param>
/// <param name="shortcut">Takes the steps where it needs fewer terms; null if the tails must keep their accuracy.</param>
internal sealed class Uniformization(Generator generator, ChebyshevSeries? shortcut = null)
{
    /// <summary>The occupation only guides the growth of the state set, so every few terms suffice.</summary>
    private const int OccupationEvery = 4;

    /// <summary>The work for each entry of the matrix, as measured in nanoseconds.</summary>
    private const double WorkInCache = 0.13;

    private const double WorkInMemory = 0.25;
    private const double EntriesInCache = 1e5;

    private readonly double rate = UniformRate(generator);

    public double Work(double span, int outputs)
    {
        double jumps = rate * span;
        double terms = jumps + (6 * Math.Sqrt(jumps * outputs)) + (4 * outputs);
        double share = shortcut?.Pays(jumps / outputs) ?? false ? shortcut.RelativeWork : 1;
        return (share * terms * WorkPerTerm(generator)) + SetupWork(generator);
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
        work.Require(Work(times[^1], times.Length));
        work.Spend(SetupWork(generator));
        var step = new JumpStep(generator, rate);
        var occupation = new double[step.Length];
        for (int k = 0; k < times.Length; k++)
        {
            double span = times[k] - (k == 0 ? 0 : times[k - 1]);
            start = step.FromChunks(
                Advance(step, step.ToChunks(start), span, tolerance / times.Length, occupation, work)
            );
            reached?.Invoke(k, start);
        }
        return new(start, step.FromChunks(occupation)[..^1], tolerance);
    }

    /// <summary>At least the largest outflow, and at least the derivatives' too, so that their series converges as fast.</summary>
    private static double UniformRate(Generator generator)
    {
        double largest = Math.Max(generator.Matrix.LargestOutflow, 1e-300);
        foreach (var derivative in generator.Derivatives)
            largest = Math.Max(largest, 0.1 * derivative.LargestOutflow);
        return largest;
    }

    private static double SetupWork(Generator generator) =>
        generator.Matrix.Jumps * (generator.Matrix.Pattern.HasChunks ? 2.0 * generator.Blocks : JumpChunks.WorkPerJump);

    private static double WorkPerTerm(Generator generator)
    {
        double entries = generator.Blocks * (generator.Matrix.Jumps + (2.0 * generator.Stride));
        foreach (var derivative in generator.Derivatives)
            entries += derivative.Jumps + generator.Stride;
        return (30 * generator.Blocks) + (entries * (entries < EntriesInCache ? WorkInCache : WorkInMemory));
    }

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

    private double[] Advance(
        JumpStep step,
        double[] vector,
        double span,
        double tolerance,
        double[] occupation,
        WorkMeter work
    )
    {
        double cost = WorkPerTerm(generator);
        double jumps = rate * span;
        double left = jumps;
        while (shortcut?.Pays(left) ?? false)
        {
            if (
                shortcut.Advance(step, vector, left, tolerance / jumps, share => work.Spend(share * cost))
                is not var (end, taken)
            )
                continue;

            // Little drifts in such a step, so its two ends stand for all of it.
            for (int i = 0; i < occupation.Length; i++)
                occupation[i] += taken / rate * (Math.Abs(vector[i]) + Math.Abs(end[i])) / 2;
            (vector, left) = (end, left - taken);
        }
        return left > 0
            ? ByPoissonWeights(step, vector, left / rate, tolerance * left / jumps, occupation, work)
            : vector;
    }

    private double[] ByPoissonWeights(
        JumpStep step,
        double[] term,
        double span,
        double tolerance,
        double[] occupation,
        WorkMeter work
    )
    {
        var (first, weights) = PoissonWeights(rate * span, tolerance);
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
                Vectors.AddScaled(occupation, share * time, term.AsSpan(0, step.Length));
            }
            if (k + 1 == first + weights.Length)
                return sum;
            work.Spend(cost);
            step.Apply(term, next);
            (term, next) = (next, term);
        }
    }
}
