using Hme.Numerics.Model;

namespace Hme.Numerics;

public sealed partial class ReactionNetwork
{
    private IModelSource? source;

    /// <summary>
    /// The starting value of each parameter and compartment that can be set, in the order of the model. A parameter
    /// local to a reaction is named <c>reaction.parameter</c>.
    /// </summary>
    public IReadOnlyDictionary<string, double> ParameterValues => source?.ParameterValues() ?? [];

    /// <summary>The names of <see cref="LoadOptions.Free"/>, in their order.</summary>
    internal FreeParameter[] Free => source?.Free ?? [];

    internal bool HasFreeStart => Array.Exists(Free, parameter => !parameter.ActsThroughLaws);

    private IModelSource Source =>
        source
        ?? throw new InvalidOperationException("This network was derived from another. Ask the one that was loaded.");

    /// <summary>The same model with some values replaced, as <see cref="LoadOptions.Values"/> would. The text is not read again.</summary>
    /// <param name="values">The new values. All others stay as they are in this network's options.</param>
    /// <exception cref="ModelException">A name or a value cannot be used.</exception>
    public ReactionNetwork WithValues(IReadOnlyDictionary<string, double> values)
    {
        ArgumentNullException.ThrowIfNull(values);
        return Source.WithValues(values);
    }

    /// <summary>The same model with these names in its slots.</summary>
    internal ReactionNetwork WithFree(IReadOnlyList<string> names) => Source.WithFree(names);

    /// <summary>Reads a formula or a condition in this network's names. A species stands for its count.</summary>
    internal Expr ParseFormula(string text) => Source.ParseFormula(text);

    /// <summary>Throws the reason why a rule of this name is not among the observables, if there is such a rule.</summary>
    internal void CheckRule(string name) => source?.CheckRule(name);

    /// <summary>The free parameter in a slot, to differentiate by.</summary>
    internal Expr Slot(int index) => Expr.Slot(index, Free[index].Value);

    internal ReactionNetwork MadeFrom(IModelSource model)
    {
        source = model;
        return this;
    }
}
