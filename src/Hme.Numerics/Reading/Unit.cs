namespace Hme.Numerics.Reading;

/// <summary>A unit as a number of molecules and litres, each to some power. Only <c>--volume</c> needs units.</summary>
/// <param name="Factor">NaN for a unit that holds anything else, such as grams.</param>
/// <param name="Amount">The power of molecules.</param>
/// <param name="Volume">The power of litres.</param>
internal readonly record struct Unit(double Factor, double Amount, double Volume)
{
    /// <summary>The value that the SI fixes.</summary>
    private const double Avogadro = 6.02214076e23;

    public static Unit One => new(1, 0, 0);

    public static Unit Unknown => new(double.NaN, 0, 0);

    public static Unit Mole => new(Avogadro, 1, 0);

    public static Unit Litre => new(1, 0, 1);

    /// <summary>The molecules in this unit, or NaN if it is no amount. A plain number counts molecules.</summary>
    public double Molecules => Volume == 0 && Amount is 0 or 1 ? Factor : double.NaN;

    /// <summary>The litres in this unit, or NaN if it is no volume.</summary>
    public double Litres => Amount == 0 && Math.Abs(Volume - 1) < 1e-9 ? Factor : double.NaN;

    public static Unit operator *(Unit a, Unit b) => new(a.Factor * b.Factor, a.Amount + b.Amount, a.Volume + b.Volume);

    /// <summary>One of SBML's base units.</summary>
    public static Unit Named(string kind) =>
        kind switch
        {
            "mole" or "moles" => Mole,
            "item" or "items" => new(1, 1, 0),
            "avogadro" => new(Avogadro, 0, 0),
            "dimensionless" => One,
            "litre" or "liter" or "litres" or "liters" => Litre,
            "metre" or "meter" or "metres" or "meters" => new(10, 0, 1.0 / 3),
            _ => Unknown,
        };

    public Unit Scaled(double factor) => this with { Factor = Factor * factor };

    public Unit To(double power) => new(Math.Pow(Factor, power), Amount * power, Volume * power);
}
