namespace Hme.Numerics.Reading;

/// <summary>Makes whole counts of the amounts that species start with and that events assign, and says what that changed.</summary>
internal sealed class Rounding(List<Symbol> species, Overrides overrides, Resolver resolver)
{
    private readonly List<string> vanished = [];
    private (double Share, string Fact)? largest;

    /// <summary>A real fraction is refused unless an option allows rounding.</summary>
    public long Whole(double count, Symbol symbol, EventDescription? setter, int line)
    {
        double? nearest = overrides.Rounds ? WholeNumbers.Round(count) : WholeNumbers.Snap(count);
        if (nearest is >= 0 and <= Limits.Count && !WholeNumbers.IsNotable(count, nearest.Value))
            return (long)nearest.Value;
        string fact = setter is null
            ? $"species {Wording.Quote(symbol.Name)} starts at {Wording.Number(count)} molecules"
            : $"event {Wording.Quote(setter.Name)} sets species {Wording.Quote(symbol.Name)} to {Wording.Number(count)} molecules";
        string opening = char.ToUpperInvariant(fact[0]) + fact[1..];
        if (!((nearest ?? count) >= 0 && double.IsFinite(count)))
            throw Wording.At(line, $"{opening}, but a count lies between 0 and the limit of 2^53. Correct the value.");
        if (count > Limits.Count)
            throw Wording.At(
                line,
                $"{opening}, but a count lies between 0 and the limit of 2^53. Correct the value, or use {SizeOption(count)}."
            );
        if (nearest is not { } whole)
            throw Wording.At(line, $"{opening}, which is not a whole number. {Cure(count)}");
        if (whole == 0 && count > 0 && !vanished.Contains(symbol.Name))
            vanished.Add(symbol.Name);
        double share = Math.Abs((whole - count) / count);
        if (!(share <= largest?.Share))
            largest = (share, $"{fact}, which is read as {Wording.Number(whole)}");
        return (long)whole;
    }

    public IEnumerable<string> Notices =>
        largest is var (share, fact)
            ?
            [
                FormattableString.Invariant(
                    $"Amounts are rounded to whole molecules. The largest change is {100 * share:G3}%: {fact}."
                ),
            ]
            : [];

    public string[] Warnings =>
        vanished.Count == 0
            ? []
            :
            [
                $"The amount of {Wording.List(vanished)} is under half a molecule and is rounded to zero. Use a larger --system-size or --volume to keep it.",
            ];

    private string SizeOption(double count)
    {
        double factor = SystemSizes.Suggest([
            count / overrides.SystemSize,
            .. species.ConvertAll(s => resolver.StartCount(s).Value / overrides.SystemSize),
        ]);
        return $"--system-size {Wording.Number(factor).Replace("E+", "e").Replace('E', 'e')}";
    }

    private string Cure(double count)
    {
        string sizes =
            $"Give the molecules per unit of amount, such as {SizeOption(count)}, or the cell's size with --volume.";
        bool looksCounted =
            species.Exists(s => resolver.Scale(s, View.Start).Value != 1)
            && species.TrueForAll(s =>
                s.Initial is null || WholeNumbers.Snap(resolver.Resolve(s.Initial, View.Start).Value) is not null
            )
            && species.Exists(s => WholeNumbers.Snap(resolver.StartCount(s).Value) is null);
        return looksCounted
            ? $"The written numbers are whole: if they are counts, whatever the compartment's size, use --as-counts. {sizes}"
            : sizes;
    }
}
