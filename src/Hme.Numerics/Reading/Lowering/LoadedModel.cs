using Hme.Numerics.Model;

namespace Hme.Numerics.Reading;

/// <summary>What a network was made from. It is never changed, so any number of threads may lower it again.</summary>
internal sealed record LoadedModel(ModelDescription Description, LoadOptions Options, FreeParameter[] Free)
    : IModelSource
{
    public ReactionNetwork WithValues(IReadOnlyDictionary<string, double> values) =>
        Lowering.Lower(Description, Options with { Values = Overrides.Merge(Description, Options.Values, values) });

    public ReactionNetwork WithFree(IReadOnlyList<string> names) =>
        Lowering.Lower(Description, Options with { Free = names });

    public void CheckRule(string name)
    {
        if (Description.Find(name)?.Rule is not null)
            ParseFormula(name);
    }

    public Expr ParseFormula(string text)
    {
        try
        {
            return Lowering.ResolverFor(Description, Options).OnCounts(FormulaParser.ParseText(text));
        }
        catch (ModelException problem)
        {
            throw new ModelException($"In the formula {Wording.Quote(text)}: {problem.Message}", problem);
        }
    }

    public Dictionary<string, double> ParameterValues()
    {
        var resolver = Lowering.ResolverFor(Description, Options);
        var values = new Dictionary<string, double>();
        void Add(string name, Symbol symbol)
        {
            if (resolver.TryValue(symbol, View.Start) is { } value)
                values[name] = value.Value;
        }
        foreach (var symbol in Description.Symbols)
        {
            if (symbol is { Kind: SymbolKind.Parameter or SymbolKind.Compartment, Rule: null })
                Add(symbol.Name, symbol);
        }
        foreach (var reaction in Description.Reactions)
        {
            foreach (var local in (reaction.Locals ?? []).Values)
                Add($"{reaction.Name}.{local.Name}", local);
        }
        foreach (var symbol in resolver.Undeclared)
            Add(symbol.Name, symbol);
        return values;
    }
}
