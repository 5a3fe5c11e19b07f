using Hme.Numerics.Model;

namespace Hme.Numerics.Refinement;

/// <summary>When tags and clocks run. They serve only the fits, so they may rest until shortly before each output time.</summary>
/// <param name="IsOn">A formula in the time: 1 while they run, and otherwise 0.</param>
/// <param name="Share">The share of the whole time in which they run.</param>
internal sealed record ObserverTimes(Expr IsOn, double Share)
{
    /// <summary>With more spans than this, or a larger share, resting saves too little.</summary>
    private const int MostSpans = 8;

    private const double LargestShare = 0.7;

    /// <param name="context">The question.</param>
    /// <param name="memory">How long before an output they must begin.</param>
    public static ObserverTimes Of(SolveContext context, double memory)
    {
        double[] times = context.Problem.Times;
        var isOn = Expr.Zero;
        double length = 0;
        int spans = 0;
        for (int first = 0, last = 0; first < times.Length && spans <= MostSpans; first = ++last, spans++)
        {
            while (last + 1 < times.Length && times[last + 1] - memory <= times[last])
                last++;
            double from = Math.Max(0, times[first] - memory);
            isOn += Expr.Make(Op.Less, Expr.Time, times[last]) - Expr.Make(Op.Less, Expr.Time, from);
            length += times[last] - from;
        }
        bool rests = spans <= MostSpans && length < LargestShare * times[^1] && context.Rules.HasShortcuts;
        return rests ? new(isOn, length / times[^1]) : new(1, 1);
    }
}
