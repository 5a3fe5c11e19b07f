namespace Hme.Numerics.Reading;

/// <summary>The units that an SBML model defines.</summary>
internal sealed class SbmlUnits(Dictionary<string, List<Element>> definitions)
{
    public Unit Value(string name)
    {
        if (!definitions.TryGetValue(name, out var parts))
            return Unit.Named(
                name == "substance" ? "mole"
                : name == "volume" ? "litre"
                : name
            );
        var unit = Unit.One;
        foreach (var part in parts)
            unit *= Unit.Named(part["kind"] ?? "").Scaled(Factor(part)).To(Number(part, "exponent", 1));
        return unit;
    }

    /// <summary>A unit of amount in words, or null if it is single molecules.</summary>
    public string? OtherThanItems(string name)
    {
        if (!definitions.TryGetValue(name, out var parts))
            return name is "item" or "dimensionless" ? null
                : name == "substance" ? "mole"
                : name;
        if (parts is not [var only] || Number(only, "exponent", 1) != 1)
            return name;
        string kind = Wording.Printable(only["kind"] ?? name, 80);
        return Factor(only) != 1 ? $"{Wording.Number(Factor(only))} {kind}"
            : kind is "item" or "dimensionless" ? null
            : kind;
    }

    private static double Factor(Element part) =>
        Number(part, "multiplier", 1) * Math.Pow(10, Number(part, "scale", 0));

    private static double Number(Element part, string attribute, double absent) =>
        part[attribute] is { } text ? MathMLReader.Number(text, part.Line) : absent;
}
