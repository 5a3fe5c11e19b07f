namespace Hme.Numerics.Reading;

/// <summary>The annotations in which tools keep mathematics that the SBML around them leaves out.</summary>
internal static class ToolAnnotations
{
    public static bool Matters(string element, string space) =>
        element is "DelayType" or "BioscrapeRule"
        || (element == "distribution" && space.EndsWith("annotations/distribution", StringComparison.Ordinal));

    /// <summary>Refuses what bioscrape adds to a reaction or a rule.</summary>
    public static void Check(Element e, string name)
    {
        foreach (var note in e.Annotations ?? [])
        {
            string[] settings = note.Text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
            if (note.Name == "DelayType" && !settings.Contains("type=none", StringComparer.OrdinalIgnoreCase))
                throw Wording.Unsupported(
                    note.Line,
                    $"The delay that bioscrape's annotation gives reaction {Wording.Quote(name)}",
                    "Write the delay as a chain of intermediate species."
                );
            if (note.Name == "BioscrapeRule" && Array.Find(settings, IsOccasional) is { } frequency)
                throw Wording.Unsupported(
                    note.Line,
                    $"The rule for {Wording.Quote(name)}, which bioscrape's annotation applies with {Wording.Quote(frequency)},",
                    "Write it as an initial assignment or an event."
                );
        }
    }

    /// <summary>
    /// The distribution that a function draws from, such as "poisson", or null. COPASI and iBioSim mark such a function by
    /// an encyclopedia's address, and give it the mean as its formula.
    /// </summary>
    public static string? Distribution(Element function) =>
        function.Annotations?.Find(note => note.Name == "distribution")?["definition"] is { } address
            ? address[(address.LastIndexOf('/') + 1)..].Split('_')[0].Replace("-", "").ToLowerInvariant()
            : null;

    private static bool IsOccasional(string setting) =>
        setting.StartsWith("rule_frequency=", StringComparison.Ordinal)
        && setting is not ("rule_frequency=repeated" or "rule_frequency=repeat");
}
