using Hme.Numerics.Sparse;

namespace Hme.Numerics.Fitting;

/// <summary>An objective at one point, with its gradient and a matrix that stands for minus its Hessian.</summary>
internal sealed record Evaluation(double[] Point, double Value, double[] Gradient, SmallMatrix Curvature)
{
    /// <summary>Adds one term: multiples of its derivatives to the gradient, and of their outer product to the curvature.</summary>
    public void Add(ReadOnlySpan<double> derivatives, double slope, double scale)
    {
        for (int i = 0; i < derivatives.Length; i++)
        {
            Gradient[i] += slope * derivatives[i];
            for (int k = 0; k < derivatives.Length; k++)
                Curvature[i, k] += scale * derivatives[i] * (scale * derivatives[k]);
        }
    }
}

/// <summary>
/// Maximises within bounds by damped Newton steps. The curvature comes from the objective while the gains are large, and
/// from BFGS updates near the maximum, where the data's misfit makes the former too poor (Fletcher and Xu 1987). This
/// takes a fraction of the evaluations of a general optimiser, which has to learn all curvature from the gradients.
/// </summary>
/// <param name="objective">Null, or −∞, where it cannot be evaluated.</param>
/// <param name="lower">The bounds. A coordinate whose two are equal is fixed.</param>
/// <param name="upper">Likewise.</param>
internal sealed class TrustRegion(Func<double[], Evaluation?> objective, double[] lower, double[] upper)
{
    /// <summary>The longest step in any coordinate, at first and at most.</summary>
    private const double FirstRadius = 1.5;

    private const double MaxRadius = 3;
    private const double MinRadius = 1e-6;

    /// <summary>After a gain above this, the objective's own curvature replaces the updated one.</summary>
    private const double LargeGain = 10;

    /// <summary>Near the maximum, so many failed steps in a row mean that rounding hides any further gain.</summary>
    private const int MaxFailures = 3;

    /// <summary>So many steps that together gain less than the tolerance mean that the promise is noise.</summary>
    private const int StalledSteps = 5;

    /// <summary>A correction is at most this share of the step that it follows.</summary>
    private const double CorrectionShare = 0.25;

    public int MaxSteps { get; init; } = 200;

    /// <summary>Whether the last run ended because nothing more was to be gained.</summary>
    public bool HasConverged { get; private set; }

    /// <param name="current">A finite evaluation.</param>
    /// <param name="tolerance">It ends when a full step promises less than this.</param>
    /// <param name="isHopeless">Told each better point; ends the run early.</param>
    public Evaluation Maximise(Evaluation current, double tolerance, Predicate<Evaluation>? isHopeless = null)
    {
        var curvature = current.Curvature;
        double radius = FirstRadius;
        bool isFresh = true;
        var reached = new List<double>();
        HasConverged = true;
        for (int steps = 0, failures = 0; steps < MaxSteps; steps++)
        {
            double promise = Gain(current, curvature, Step(current, curvature, MaxRadius));
            if (promise < tolerance || radius < MinRadius || (failures >= MaxFailures && promise < 1e3 * tolerance))
            {
                // An updated curvature may have grown too stiff along a ridge, so the objective's own has the last word.
                if (
                    isFresh
                    || radius < MinRadius
                    || failures >= MaxFailures
                    || Gain(current, current.Curvature, Step(current, current.Curvature, MaxRadius)) < 3 * tolerance
                )
                    return current;
                (curvature, isFresh) = (current.Curvature, true);
            }
            double[] step = Step(current, curvature, radius);
            double length = step.Max(Math.Abs);
            double expected = Gain(current, curvature, step);
            var trial = Corrected(After(current, step), current.Value + (expected / 2), length);
            step = trial is null ? step : [.. trial.Point.Zip(current.Point, (to, from) => to - from)];
            double gain = (trial?.Value ?? double.NegativeInfinity) - current.Value;
            double ratio = gain / expected;
            radius =
                !(ratio > 0.2) ? length / (gain > 0 ? 2 : 3)
                : ratio > 0.7 ? Math.Min(MaxRadius, Math.Max(radius, 2 * length))
                : radius;
            if (gain > -LargeGain)
                curvature = gain > LargeGain ? trial!.Curvature : Updated(curvature, step, current, trial!);
            failures = gain > 0 ? 0 : failures + 1;
            if (!(gain > 0))
                continue;
            (current, isFresh) = (trial!, gain > LargeGain || (isFresh && gain < tolerance));
            reached.Add(current.Value);
            bool hasStalled = reached.Count > StalledSteps && current.Value - reached[^(StalledSteps + 1)] < tolerance;
            if ((hasStalled && promise < 1e3 * tolerance) || (isHopeless?.Invoke(current) ?? false))
                return current;
        }
        HasConverged = false;
        return current;
    }

    private Evaluation? After(Evaluation from, double[] step) =>
        objective([.. from.Point.Select((x, i) => Math.Clamp(x + step[i], lower[i], upper[i]))]);

    /// <summary>A straight step leaves a curved ridge. If a short second step promises to make up for that, it is taken.</summary>
    private Evaluation? Corrected(Evaluation? trial, double wanted, double length)
    {
        if (trial is not { Value: > double.NegativeInfinity } || trial.Value >= wanted)
            return trial;
        double[] step = Step(trial, trial.Curvature, CorrectionShare * length);
        bool isPromising = trial.Value + Gain(trial, trial.Curvature, step) > wanted;
        return isPromising && After(trial, step) is { } second && second.Value > trial.Value ? second : trial;
    }

    private static double Gain(Evaluation at, SmallMatrix curvature, double[] step) =>
        Vectors.Dot(at.Gradient, step) - (Vectors.Dot(step, curvature.Times(step)) / 2);

    /// <summary>The BFGS update, damped as Powell (1978) does so that the matrix stays positive.</summary>
    private static SmallMatrix Updated(SmallMatrix curvature, double[] step, Evaluation from, Evaluation to)
    {
        double[] expected = curvature.Times(step);
        double[] change = [.. from.Gradient.Select((slope, i) => slope - to.Gradient[i])];
        double stiffness = Vectors.Dot(step, expected);
        double found = Vectors.Dot(step, change);
        if (!(stiffness > 0))
            return to.Curvature;
        double share = found >= 0.2 * stiffness ? 1 : 0.8 * stiffness / (stiffness - found);
        Vectors.Scale(change, share);
        Vectors.AddScaled(change, 1 - share, expected);
        found = Vectors.Dot(step, change);
        var updated = curvature.Times(1);
        for (int i = 0; i < step.Length; i++)
        {
            for (int k = 0; k < step.Length; k++)
                updated[i, k] += (change[i] * change[k] / found) - (expected[i] * expected[k] / stiffness);
        }
        return updated;
    }

    /// <summary>The least damped step within the radius and the bounds.</summary>
    private double[] Step(Evaluation at, SmallMatrix curvature, double radius)
    {
        double slope = Math.Sqrt(Vectors.Dot(at.Gradient, at.Gradient));
        for (double damping = (1e-13 * curvature.LargestMagnitude) + (1e-9 * slope / radius) + 1e-300; ; damping *= 2.5)
        {
            double[] step = Damped(at, curvature, damping);
            if (step.Max(Math.Abs) <= radius && Gain(at, curvature, step) >= 0)
                return step;
            if (!(damping < 1e3 * slope / radius))
                return new double[step.Length];
        }
    }

    /// <summary>Solves for the free coordinates, holding at its bound the first that would cross one, until none does.</summary>
    private double[] Damped(Evaluation at, SmallMatrix curvature, double damping)
    {
        int n = at.Point.Length;
        var step = new double[n];
        var isHeld = new bool[n];
        for (int i = 0; i < n; i++)
            isHeld[i] =
                lower[i] == upper[i] || (at.Gradient[i] < 0 ? at.Point[i] <= lower[i] : at.Point[i] >= upper[i]);
        while (true)
        {
            var matrix = curvature.Times(1).AddIdentity(damping);
            var right = new SmallMatrix(n);
            for (int i = 0; i < n; i++)
            {
                right[i, 0] = isHeld[i] ? step[i] : at.Gradient[i];
                for (int k = 0; k < n && isHeld[i]; k++)
                    matrix[i, k] = i == k ? 1 : 0;
            }
            right = matrix.Solve(right);
            (int Index, double Share) first = (-1, 1);
            for (int i = 0; i < n; i++)
            {
                if (isHeld[i])
                    continue;
                step[i] = right[i, 0];
                double share = ((step[i] < 0 ? lower[i] : upper[i]) - at.Point[i]) / step[i];
                first = share < first.Share ? (i, share) : first;
            }
            if (first.Index < 0)
                return step;
            step[first.Index] *= first.Share;
            isHeld[first.Index] = true;
        }
    }
}
