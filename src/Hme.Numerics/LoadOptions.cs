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

    /// <summary>Molecules per unit of amount (<c>--system-size</c>). Amounts and rate laws are scaled together.</summary>
    public double SystemSize { get; init; } = 1;
}
