using System.Globalization;

namespace Hme.Cluster.Options;

/// <summary>Reads <c>--time</c>: a list, or start:stop:step.</summary>
internal static class OutputTimes
{
    public const int Limit = 10_000;

    private const string AndLimit = ",inf";

    /// <returns>The times of all <paramref name="texts"/>, ascending, each once.</returns>
    public static double[] Parse(params string[] texts)
    {
        var times = new List<double>();
        foreach (string text in texts)
        {
            // Only inf may follow a range. Number refuses any other comma: 0:10:2,5 most likely means a step of 2.5.
            if (text.Contains(':'))
            {
                bool endsAtLimit = text.EndsWith(AndLimit, StringComparison.OrdinalIgnoreCase);
                AddRange(times, endsAtLimit ? text[..^AndLimit.Length] : text);
                if (endsAtLimit)
                    Add(times, double.PositiveInfinity);
                continue;
            }
            foreach (string entry in text.Split(','))
                Add(times, OptionValues.Time(entry, "--time"));
        }
        return times.ToArray();
    }

    private static void AddRange(List<double> times, string text)
    {
        if (text.Split(':') is not [var first, var last, var stride])
            throw new UsageException(
                $"--time takes a list such as 5,20 or start:stop:step such as 0:50:1, not '{text}'."
            );
        double start = OptionValues.Number(first, "--time"),
            stop = OptionValues.Number(last, "--time"),
            step = OptionValues.Number(stride, "--time");
        if (step <= 0 || stop < start)
            throw new UsageException(
                $"--time {text} is start:stop:step, and needs a step above 0 and a stop no earlier than the start."
            );
        if (step > stop - start && stop > start && Tidy(start + step) > stop)
            throw new UsageException($"--time {text} steps past its stop at once. The order is start:stop:step.");
        if ((stop - start) / step > Limit)
            throw TooMany();
        if (Tidy(stop + step) == Tidy(stop))
            throw new UsageException($"The step of --time {text} is too small to tell the times apart.");
        Add(times, start);
        for (int i = 1; Tidy(start + (i * step)) is var time && time <= Tidy(stop); i++)
            Add(times, time);
    }

    /// <summary>Fifteen digits hold any typed decimal and none of the rounding noise: 3 × 0.1 becomes 0.3.</summary>
    private static double Tidy(double time) =>
        double.Parse(time.ToString("G15", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    private static void Add(List<double> times, double time)
    {
        if (time < 0)
            throw new UsageException(FormattableString.Invariant($"--time cannot be negative, as {time} is."));
        int place = times.Count;
        while (place > 0 && times[place - 1] > time)
            place--;
        if (place > 0 && times[place - 1] == time)
            return;
        if (times.Count == Limit)
            throw TooMany();
        times.Insert(place, time);
    }

    private static UsageException TooMany() =>
        new(
            $"--time asks for more than {Limit} output times. Take a longer step; the solver chooses its own steps between them."
        );
}
