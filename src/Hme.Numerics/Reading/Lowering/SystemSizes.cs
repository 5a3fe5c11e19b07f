namespace Hme.Numerics.Reading;

/// <summary>Finds the number of molecules in one unit of a model's amounts.</summary>
internal static class SystemSizes
{
    /// <summary>Rounding changes a count of this size by half a percent at most.</summary>
    private const double FineCount = 100;

    /// <summary>A count that leaves a thousandfold room to grow.</summary>
    private const double LargeCount = 1e12;

    /// <summary>The size at which the largest compartment with a species measures <paramref name="litres"/>, in the unit of the <paramref name="counted"/> species.</summary>
    public static double FromVolume(List<Symbol> species, List<Symbol> counted, Resolver resolver, double litres)
    {
        double largest = 0;
        foreach (var compartment in species.Select(s => s.Compartment).Distinct())
        {
            var size = compartment is null ? 1 : resolver.Value(compartment, View.Start);
            size.CollectSlots(resolver.StructuralSlots);
            largest = double.MaxNumber(largest, size.Value * (compartment?.Unit ?? Unit.Litre).Litres);
        }
        if (!(largest > 0 && double.IsFinite(largest)))
            throw new ModelException(
                "--volume needs a compartment whose size is a volume, and this model has none. Use --system-size."
            );
        double molecules = MoleculesIn(counted[0]);
        if (counted.Find(s => !(Math.Abs((MoleculesIn(s) / molecules) - 1) < 1e-6)) is { } odd)
            throw Wording.At(
                odd.Line,
                $"--volume needs all amounts in one unit of moles or items, and species {Wording.Quote(odd.Name)} has another. Use --system-size."
            );
        return molecules * litres / largest;
    }

    /// <summary>The smallest power of ten at which the amounts are whole or large, unless the largest would then be too large.</summary>
    public static double Suggest(List<double> amounts)
    {
        amounts = amounts.FindAll(amount => amount > 0 && double.IsFinite(amount));
        int most =
            amounts.Count == 0 ? 0 : (int)Math.Min(300, Math.Floor(Math.Log10(LargeCount) - Math.Log10(amounts.Max())));
        int power = Math.Min(0, most);
        bool IsFine(double amount) =>
            amount * Math.Pow(10, power) is var count && (count >= FineCount || WholeNumbers.Snap(count) is not null);
        while (power < most && !amounts.TrueForAll(IsFine))
            power++;
        return Math.Pow(10, power);
    }

    private static double MoleculesIn(Symbol species) => (species.Unit ?? Unit.Mole).Molecules;
}
