using Hme.Numerics;

namespace Hme.Checks;

/// <summary>Closed forms for a count that moves by one at a time.</summary>
internal static class BirthDeath
{
    /// <summary>The stationary distribution on 0 to <paramref name="top"/>, by detailed balance.</summary>
    public static Distribution Stationary(Func<double, double> birth, Func<double, double> death, int top)
    {
        var logs = new double[top + 1];
        for (int n = 1; n <= top; n++)
            logs[n] = logs[n - 1] + Math.Log(birth(n - 1) / death(n));
        double peak = logs.Max();
        double total = logs.Sum(log => Math.Exp(log - peak));
        return Distributions.Of("X", [.. logs.Select(log => Math.Exp(log - peak) / total)]);
    }

    /// <summary>The mean time from <paramref name="from"/> down to 0, with no births at <paramref name="top"/>.</summary>
    public static double MeanTimeToZero(Func<double, double> birth, Func<double, double> death, int from, int top)
    {
        double total = 0;
        double oneDown = 0;
        for (int n = top; n >= 1; n--)
        {
            oneDown = (1 + (n < top ? birth(n) * oneDown : 0)) / death(n);
            total += n <= from ? oneDown : 0;
        }
        return total;
    }
}
