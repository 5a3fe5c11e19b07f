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

    private const int MaxBasis = 48;

    /// <summary>Convergence is fastest when a step is about this many times γ.</summary>
    private const double StepPerShift = 10;

    /// <summary>Factors serve steps from γ times the first of these to γ times the second.</summary>
    private const double ShortestStep = 2;

    private const double LongestStep = 300;

    /// <summary>Factors serve outputs that lie close together up to γ times this.</summary>
    private const double DenseStep = 90;

    /// <summary>The small exponential is a Padé approximant of a 2^−11th of the step, squared this many times.</summary>
    private const int Squarings = 11;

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
    private readonly List<double[]> columns = [];
    private ChainSolver? solver;
    private double shift;
    private double norm;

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
                Factorise(reach / (reach > first ? DenseStep / 3 : StepPerShift));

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

    private void Factorise(double newShift)
    {
        shift = newShift;
        var removal = new double[generator.Matrix.Size];
        Array.Fill(removal, 1 / shift);
        solver = null;
        solver = new(order, generator.Matrix, removal, TypicalSolves * generator.Blocks, work);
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
        magnitudes[0] = Magnitude(basis[0]);
        for (int m = 1; m <= MaxBasis; m++)
        {
            work.Spend((3 + (0.5 * m)) * start.Length);
            basis[m - 1].CopyTo(basis[m] ??= new double[start.Length], 0);
            ApplyResolvent(basis[m]);
            columns.Add(Arnoldi.Orthogonalise(basis, m));
            magnitudes[m] = Magnitude(basis[m]);
            if (IsInvariant)
                return tolerance;

            // For a small chain a check costs more than a few more solves.
            if (m < 3 || (m % 6 != 4 && m < MaxBasis && GthFactors.WorkToSolve(order) < 20 * Math.Pow(m, 3)))
                continue;
            double gap = Converged(shortest, double.PositiveInfinity)?.Gap ?? double.PositiveInfinity;
            if (gap < RoundingLevel && (gap > least || m == MaxBasis))
                tolerance = Math.Max(tolerance, 2 * gap);
            least = Math.Min(least, gap);
            if (gap <= tolerance && (longest == shortest || Converged(longest, tolerance) is not null))
                return tolerance;
        }
        return tolerance;
    }

    private double Magnitude(double[] vector) =>
        Vectors.SumOfMagnitudes(vector.AsSpan(0, generator.Stride))
        + (DerivativeWeight * Vectors.SumOfMagnitudes(vector.AsSpan(generator.Stride)) / generator.Blocks);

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
        double[] weights = Weights(columns.Count, step);
        if (IsInvariant)
            return (weights, 0);
        double[] fewer = Weights(columns.Count - 2, step);
        double gap = 0;
        for (int k = 0; k < weights.Length; k++)
            gap += norm * magnitudes[k] * Math.Abs(weights[k] - (k < fewer.Length ? fewer[k] : 0));
        return gap <= tolerance ? (weights, gap) : null;
    }

    private SmallMatrix Projection(int size)
    {
        var h = new SmallMatrix(size);
        for (int j = 0; j < size; j++)
        {
            for (int i = 0; i < size && i <= j + 1; i++)
                h[i, j] = columns[j][i];
        }
        return h;
    }

    /// <summary>
    /// The first column of exp(z), z = (step/γ)(I − H⁻¹). The (2, 3) Padé approximant is multiplied through by H³, so H is
    /// never inverted; it vanishes at infinity, which damps the eigenvalues of H near 0 whatever their sign.
    /// </summary>
    private double[] Weights(int size, double step)
    {
        work.Spend(2000 + (5 * Math.Pow(size, 3)));
        var h = Projection(size);
        var w = h.Times(1).AddIdentity(-1).Times(Math.ScaleB(step / shift, -Squarings));
        var hw = h * w;
        var ww = w * w;
        var hh = h * h;

        // The approximant less the identity keeps its digits through the squarings.
        var change = w * hh.Times(1).Add(-0.1, hw).Add(1 / 60.0, ww);
        var denominator = (h * hh.Add(-0.6, hw).Add(0.15, ww)).Add(-1 / 60.0, w * ww);
        change = denominator.Solve(change);
        for (int k = 0; k < Squarings; k++)
            change = (change * change).Add(2, change);
        var weights = new double[size];
        for (int i = 0; i < size; i++)
            weights[i] = change[i, 0] + (i == 0 ? 1 : 0);
        return weights;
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
        var h = Projection(columns.Count);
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
