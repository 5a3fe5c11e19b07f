namespace Hme.Numerics;

/// <summary>Changes to make to a model while reading it.</summary>
public sealed record LoadOptions
{
    /// <summary>
    /// Values that replace the model's (<c>--set</c>): a parameter's value, a compartment's size, or a species' starting
    /// number of molecules. A parameter local to a reaction is named <c>reaction.parameter</c>.
    /// </summary>
    public IReadOnlyDictionary<string, double>? Values { get; init; }

    /// <summary>
    /// Names, as in <see cref="Values"/>, that will be given many values with <see cref="ReactionNetwork.WithValues"/>.
    /// Generated code reads them at run time, so it is compiled once for all their values.
    /// </summary>
    public IReadOnlyList<string>? Free { get; init; }

    /// <summary>Species that reactions leave alone (<c>--boundary</c>).</summary>
    public IReadOnlyList<string>? Boundary { get; init; }

    /// <summary>Reactions marked one-way whose laws of forward minus backward are to be split, or <c>all</c> (<c>--reversible</c>).</summary>
    public IReadOnlyList<string>? Reversible { get; init; }

    /// <summary>
    /// Molecules per unit of amount (<c>--system-size</c>). Amounts and rate laws are scaled together. Once it is given, even
    /// as 1, counts are rounded to whole numbers.
    /// </summary>
    public double SystemSize
    {
        get => GivenSystemSize ?? 1;
        init => GivenSystemSize = value;
    }

    /// <summary>The size of the largest compartment in litres, from which and the file's units the system size follows (<c>--volume</c>).</summary>
    public double? Volume { get; init; }

    /// <summary>Whether written initial values are counts, and a species in a formula is its count, whatever the compartments' sizes (<c>--as-counts</c>).</summary>
    public bool AsCounts { get; init; }

    internal double? GivenSystemSize { get; private init; }
}
