namespace Hme.Numerics.Fitting;

/// <summary>
/// 95% intervals from the profile likelihood: the values at which the best fit of the other parameters lies 1.92 below the
/// maximum. An end that only a bound brings about, the parameter's own or another's, is left open.
/// </summary>
internal sealed class Profiles
{
    /// <summary>An end is found when the root of twice the drop is this near its target.</summary>
    private const double RootTolerance = 2e-4;

    private const double Gain = 1e-4;
    private const int MaxPoints = 24;

    /// <summary>The longest move of a logarithm from one point of a profile to the next.</summary>
    private const double LongestMove = 1.5;

    private readonly Fitter fitter;
    private readonly Evaluation maximum;

    public Profiles(Fitter fitter, Evaluation maximum, Uncertainty wald)
    {
        this.fitter = fitter;
        this.maximum = maximum;
        Best = maximum;
        Intervals = wald with { Estimates = [.. wald.Estimates.Select(Profiled)] };
    }

    public Uncertainty Intervals { get; }

    /// <summary>The highest point seen, which may be above the maximum given.</summary>
    public Evaluation Best { get; private set; }

    private ParameterEstimate Profiled(ParameterEstimate wald, int parameter)
    {
        fitter.Progress?.Report(new("Profiling", parameter / (double)maximum.Point.Length, 0));
        List<ProfilePoint> points = [new(wald.Value, 0)];
        double error = double.IsNaN(wald.StandardError) ? 1 : wald.StandardError / wald.Value;
        double lower = End(parameter, -1, error, points);
        double upper = End(parameter, 1, error, points);
        bool isClosed = !double.IsNaN(lower + upper);
        var note = wald.Note is EstimateNote.None or EstimateNote.NotDetermined
            ? (isClosed ? EstimateNote.None : EstimateNote.NotDetermined)
            : wald.Note;
        return new(wald.Value, isClosed ? wald.StandardError : double.NaN, lower, upper, note)
        {
            Profile = [.. points.OrderBy(point => point.Value)],
        };
    }

    /// <summary>The root of twice the drop is nearly linear in the logarithm, so secants find where it reaches its target.</summary>
    private double End(int parameter, int side, double error, List<ProfilePoint> points)
    {
        double origin = maximum.Point[parameter];
        double room = side * ((side < 0 ? fitter.Lower : fitter.Upper)[parameter] - origin);
        (double Offset, double Root, Evaluation At) inside = (0, 0, maximum);
        (double Offset, double Root, Evaluation At) earlier = inside;
        (double Offset, double Root)? outside = null;
        double offset = Math.Min(error, LongestMove);
        for (int k = 0; k < MaxPoints && inside.Offset < room - 1e-9; k++)
        {
            offset = Math.Min(offset, room);

            // The other parameters go on along the line through the last two points.
            double share =
                inside.Offset > earlier.Offset ? (offset - inside.Offset) / (inside.Offset - earlier.Offset) : 0;
            double[] guess =
            [
                .. inside.At.Point.Select(
                    (x, i) => Math.Clamp(x + (share * (x - earlier.At.Point[i])), fitter.Lower[i], fitter.Upper[i])
                ),
            ];
            var at = BestWith(parameter, origin + (side * offset), guess);
            if (at is null)
                return double.NaN;
            double drop = maximum.Value - at.Value;
            double root = Math.Sqrt(2 * Math.Clamp(drop, 0, 50));
            points.Add(new(Math.Exp(at.Point[parameter]), drop));
            if (
                Math.Abs(root - Uncertainty.Deviations) < RootTolerance
                || outside?.Offset - inside.Offset < 1e-3 * offset
            )
                return IsHeldByNewBound(parameter, at) ? double.NaN : Math.Exp(at.Point[parameter]);
            if (root < Uncertainty.Deviations)
                (earlier, inside) = (inside, (offset, root, at));
            else
                outside = (offset, root);
            offset = Next(earlier.Offset, earlier.Root, inside.Offset, inside.Root, outside, k);
        }
        return double.NaN;
    }

    private static double Next(
        double earlier,
        double earlierRoot,
        double inside,
        double insideRoot,
        (double Offset, double Root)? outside,
        int tries
    )
    {
        double missing = Uncertainty.Deviations - insideRoot;
        if (outside is not var (offset, root))
            return inside
                + Math.Min(
                    LongestMove,
                    insideRoot > earlierRoot ? missing * (inside - earlier) / (insideRoot - earlierRoot) : LongestMove
                );
        return double.Lerp(inside, offset, tries > 5 && tries % 2 == 0 ? 0.5 : missing / (root - insideRoot));
    }

    private Evaluation? BestWith(int parameter, double value, double[] guess)
    {
        double[] lower = (double[])fitter.Lower.Clone();
        double[] upper = (double[])fitter.Upper.Clone();
        guess[parameter] = lower[parameter] = upper[parameter] = value;
        var start = fitter.Fine(guess);
        var best = start is { Value: > double.NegativeInfinity }
            ? new TrustRegion(fitter.Fine, lower, upper).Maximise(start, Gain)
            : start;
        Best = best?.Value > Best.Value ? best : Best;
        return best;
    }

    /// <summary>Whether another parameter is at a bound, and the likelihood would rise much if it could pass it.</summary>
    private bool IsHeldByNewBound(int parameter, Evaluation end)
    {
        const double Matters = 0.5;
        return Enumerable
            .Range(0, end.Point.Length)
            .Any(i =>
                i != parameter
                && Uncertainty.BoundOf(fitter, end.Point, i) != EstimateNote.None
                && Math.Abs(end.Gradient[i]) > Matters + (2 * Math.Abs(maximum.Gradient[i]))
            );
    }
}
