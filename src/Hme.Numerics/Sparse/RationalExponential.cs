namespace Hme.Numerics.Sparse;

/// <summary>
/// p exp(tQ) as a polynomial in the resolvent R = (I − γQ)⁻¹, chosen by Arnoldi's method (van den Eshof and Hochbruck
/// 2006). One factorisation with a real shift serves all terms, and the work hardly depends on t or on the stiffness.
/// </summary>
/// <param name="generator">Q.</param>
/// <param name="order">The order of elimination.</param>
/// <param name="work">The budget.</param>
/// <param name="elapsed">For how long p has been moved by Q already.</param>
internal sealed class RationalExponential(
    Generator generator,
    NestedDissection order,
    WorkMeter work,
    double elapsed = 0
)
{
    /// <summary>About how many solves one step takes.</summary>
    public const int TypicalSolves = 25;

    /// <summary>A front that travels needs about two vectors for each of its widths, and far more if the basis is begun again.</summary>
    private const int MaxBasis = 100;

    /// <summary>Convergence is fastest when a step is about this many times γ.</summary>
    private const double StepPerShift = 15;

    /// <summary>Factors serve steps from γ times the first of these to γ times the second.</summary>
    private const double ShortestStep = 2;

    private const double LongestStep = 300;

    /// <summary>One basis for outputs that span up to this factor costs less than two.</summary>
    private const double WideStep = 250;

    /// <summary>Factors serve outputs that lie close together up to γ times this.</summary>
    private const double DenseStep = 90;

    /// <summary>Rounding keeps successive approximations about this far apart.</summary>
    private const double Attainable = 2e-11;

    /// <summary>A gap below this that stops shrinking is taken for rounding.</summary>
    private const double RoundingLevel = 1e-8;

    /// <summary>The steps get a hundredth of a solve's tolerance. The derivatives lose nothing else of it, so they may use more.</summary>
    private const double DerivativeWeight = 0.03;

    /// <summary>Short steps must resolve every passing front, which a long one skips. So a long one may miss its share by this factor.</summary>
    private const double NearMiss = 15;

    private readonly double[][] basis = new double[MaxBasis + 1][];
    private readonly double[] magnitudes = new double[MaxBasis + 1];

    /// <summary>The total probability in each vector of the basis, with what has left.</summary>
    private readonly double[] totals = new double[MaxBasis + 1];

    private readonly List<double[]> columns = [];
    private ChainSolver? solver;
    private ProjectedExponential? whole;
    private ProjectedExponential? shorter;
    private double shift;
    private double norm;

    /// <summary>Set where some rates are negative, which iteration cannot handle.</summary>
    public bool NeedsFactors { get; init; }

    /// <inheritdoc cref="Uniformization.Run"/>
    public Propagation Run(double[] start, double[] times, double tolerance, Action<int, double[]>? reached)
    {
        var occupation = new double[generator.Matrix.Size];
        double error = 0;
        double now = 0;
        double stepLimit = double.PositiveInfinity;
        for (int next = 0; next < times.Length; )
        {
            double first = Math.Min(times[next] - now, stepLimit);
            if (first <= 0)
            {
                reached?.Invoke(next, start);
                next++;
                continue;
            }

            // Outputs that lie close together are served from one basis, the more of them the smoother the solution has become.
            double reach = Math.Min(stepLimit, Math.Max(first, Math.Min(times[^1] - now, 2 * (elapsed + now))));
            if (
                solver is null
                || reach < ShortestStep * shift
                || reach > (reach > first ? DenseStep : LongestStep) * shift
            )
                Factorise(
                    reach > first
                        ? reach / (DenseStep / 3)
                        : Math.Max(
                            first / StepPerShift,
                            Farthest(times, now, Math.Min(stepLimit, WideStep * first)) / WideStep
                        )
                );

            // One basis serves the outputs within reach of these factors.
            List<double> steps = [first];
            while (
                next + steps.Count < times.Length
                && times[next + steps.Count] - now <= Math.Min(stepLimit, LongestStep * shift)
            )
                steps.Add(times[next + steps.Count] - now);
            double share = Math.Max(Attainable, tolerance * Math.Max(0.02, steps[^1] / times[^1]) / 2);
            share = Extend(start, steps[0], steps[^1], share);
            if (first > 0.1 * times[^1] && columns.Count == MaxBasis && Converged(first, NearMiss * share) is { } near)
                share = Math.Max(share, near.Gap);
            double taken = 0;
            double worst = 0;
            foreach (double step in steps)
            {
                if (Converged(step, share) is not var (weights, gap))
                    break;
                start = Combine(weights);
                taken = step;
                worst = Math.Max(worst, gap);
                if (step != times[next] - now)
                    continue;
                reached?.Invoke(next, start);
                next++;
            }

            // A distribution that travels far needs more terms than the basis holds: go part of the way.
            for (double step = first / 2; taken == 0 && step >= ShortestStep * shift; step /= 2)
            {
                if (Converged(step, share) is not var (weights, gap))
                    continue;
                start = Combine(weights);
                taken = step;
                worst = gap;
            }
            stepLimit =
                taken == 0 ? shift
                : taken < first ? 1.2 * taken
                : stepLimit * (columns.Count < MaxBasis / 2 ? 4 : 1.2);
            AddOccupation(taken, occupation);
            now = next > 0 && taken == times[next - 1] - now ? times[next - 1] : now + taken;
            error += worst;
        }
        return new(start, occupation, error);
    }

    /// <summary>The longest step to an output time, up to a limit.</summary>
    private static double Farthest(double[] times, double now, double limit) =>
        Math.Max(0, Array.FindLast(times, time => time - now <= limit) - now);

    private void Factorise(double newShift)
    {
        shift = newShift;
        var removal = new double[generator.Matrix.Size];
        Array.Fill(removal, 1 / shift);
        solver = null;
        double solves = NeedsFactors ? double.PositiveInfinity : TypicalSolves * generator.Blocks;
        solver = new(order, generator.Matrix, removal, solves, work);
    }

    /// <summary>Builds the basis until the shortest and the longest step have both converged, or it is full.</summary>
    /// <returns>The tolerance, raised where rounding keeps the approximations from coming closer.</returns>
    private double Extend(double[] start, double shortest, double longest, double tolerance)
    {
        double least = double.PositiveInfinity;
        columns.Clear();
        norm = Math.Sqrt(Vectors.Dot(start, start));
        basis[0] = (double[])start.Clone();
        Vectors.Scale(basis[0], 1 / norm);
        Measure(0);
        for (int m = 1, checkAt = 3; m <= MaxBasis; m++)
        {
            work.Spend((3 + (0.5 * m)) * start.Length);
            basis[m - 1].CopyTo(basis[m] ??= new double[start.Length], 0);
            ApplyResolvent(basis[m]);
            columns.Add(Arnoldi.Orthogonalise(basis, m));
            Measure(m);
            (whole, shorter) = (null, null);
            if (IsInvariant)
                return tolerance;

            // A check may cost as much as several solves.
            if (m < Math.Min(checkAt, MaxBasis))
                continue;
            double solvesPerCheck = 2 * ProjectedExponential.Work(m) / GthFactors.WorkToSolve(order);
            checkAt = m + (int)Math.Clamp(Math.Sqrt(m * solvesPerCheck), 1, Math.Max(6, m / 4));
            double gap = Converged(shortest, double.PositiveInfinity)?.Gap ?? double.PositiveInfinity;
            if (gap < RoundingLevel && (gap > least || m == MaxBasis))
                tolerance = Math.Max(tolerance, 2 * gap);
            least = Math.Min(least, gap);
            if (gap <= tolerance && (longest == shortest || Converged(longest, tolerance) is not null))
                return tolerance;
        }
        return tolerance;
    }

    private void Measure(int index)
    {
        var probabilities = basis[index].AsSpan(0, generator.Stride);
        var derivatives = basis[index].AsSpan(generator.Stride);
        totals[index] = Vectors.Sum(probabilities);
        magnitudes[index] =
            Vectors.SumOfMagnitudes(probabilities)
            + (DerivativeWeight * Vectors.SumOfMagnitudes(derivatives) / generator.Blocks);
    }

    /// <summary>Whether the resolvent leads nowhere new, so that the basis gives the exponential exactly.</summary>
    private bool IsInvariant => columns[^1][^1] < 1e-14;

    private void ApplyResolvent(double[] vector)
    {
        for (int block = 0; block < generator.Blocks; block++)
        {
            var x = generator.Block(vector, block);
            if (block > 0)
                generator.Derivatives[block - 1].AddFlows(vector, shift, x);
            Vectors.Scale(x[..^1], 1 / shift);
            solver!.Occupation(x);
            x[^1] += shift * generator.Matrix.Leaving(x);
        }
    }

    /// <summary>The weights of the basis after a step, and how far they are from those of a basis two vectors shorter.</summary>
    private (double[] Weights, double Gap)? Converged(double step, double tolerance)
    {
        double[] weights = (whole ??= new(columns, columns.Count, work)).Weights(step / shift);
        if (IsInvariant)
            return (weights, 0);
        double[] fewer = (shorter ??= new(columns, columns.Count - 2, work)).Weights(step / shift);
        double gap = 0;
        for (int k = 0; k < weights.Length; k++)
            gap += norm * magnitudes[k] * Math.Abs(weights[k] - (k < fewer.Length ? fewer[k] : 0));

        // Before the basis has reached where a front goes, both approximations are 0 and agree.
        double missing = norm * (totals[0] - Vectors.Dot(weights, totals));
        gap = Math.Abs(missing) > RoundingLevel ? Math.Max(gap, Math.Abs(missing)) : gap;
        return gap <= tolerance ? (weights, gap) : null;
    }

    private double[] Combine(double[] weights)
    {
        work.Spend(0.3 * weights.Length * basis[0].Length);
        var sum = new double[basis[0].Length];
        for (int k = 0; k < weights.Length; k++)
            Vectors.AddScaled(sum, norm * weights[k], basis[k]);
        return sum;
    }

    /// <summary>γ (R + R² + …) p is the occupation until a random time whose mean is the step.</summary>
    private void AddOccupation(double step, double[] occupation)
    {
        var h = (whole ??= new(columns, columns.Count, work)).Resolvent;
        var power = new double[h.Size];
        var sum = new double[h.Size];
        power[0] = shift;
        for (int k = 0; k < Math.Round(step / shift); k++)
            Vectors.AddScaled(sum, 1, power = h.Times(power));
        double[] time = Combine(sum);
        for (int i = 0; i < occupation.Length; i++)
            occupation[i] += Math.Abs(time[i]);
    }
}
