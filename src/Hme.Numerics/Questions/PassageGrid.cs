using System.Globalization;

namespace Hme.Numerics.Questions;

/// <summary>Times that cover the distribution of a passage time.</summary>
internal static class PassageGrid
{
    private const int Steps = 100;

    /// <summary>By Cantelli's inequality, at most 2% of any distribution lies this many deviations above its mean.</summary>
    private const double Deviations = 7;

    /// <summary>A distribution whose deviation is this many times its mean has several time scales, and gets times in equal ratios.</summary>
    private const double Skewed = 2;

    public static double[] Covering(double mean, double deviation)
    {
        double end = mean + (Deviations * deviation);
        if (deviation < Skewed * mean)
            return Even(Math.Max(0, mean - (Deviations * deviation)), end);

        // The few late paths carry the deviation, and their own times are about variance / mean.
        double first = 1e-3 * mean * mean / deviation;
        double last = Deviations * deviation * deviation / mean;
        return
        [
            0,
            .. Enumerable
                .Range(0, Steps + 1)
                .Select(k => Tidy(first * Math.Pow(last / first, (double)k / Steps), 3))
                .Distinct(),
        ];
    }

    /// <summary>About a hundred round times from one time to another.</summary>
    public static double[] Even(double from, double to)
    {
        double wanted = (to - from) / Steps;
        if (!(wanted > 1e-12 * to))
            return [to];
        double decade = Math.Pow(10, Math.Floor(Math.Log10(wanted)));
        double step =
            decade
            * (
                wanted >= 5 * decade ? 5
                : wanted >= 2 * decade ? 2
                : 1
            );
        double first = Math.Floor(from / step);
        return
        [
            .. Enumerable
                .Range(0, 1 + (int)(Math.Ceiling(to / step) - first))
                .Select(k => Tidy((first + k) * step, 15)),
        ];
    }

    private static double Tidy(double time, int digits) =>
        double.Parse(time.ToString($"G{digits}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
}
