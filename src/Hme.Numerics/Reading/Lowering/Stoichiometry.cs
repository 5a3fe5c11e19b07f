using Hme.Numerics.Model;

namespace Hme.Numerics.Reading;

/// <summary>Turns the two sides of a reaction into whole numbers of molecules of the species that it changes.</summary>
internal sealed class Stoichiometry(
    ModelDescription model,
    Overrides overrides,
    Resolver resolver,
    Dictionary<Symbol, Expr> variables
)
{
    /// <summary>Products minus reactants, without zeros.</summary>
    public static Term[] Change(Term[] reactants, Term[] products)
    {
        var terms = new List<Term>(products);
        foreach (var term in reactants)
            terms.Add(new Term(term.Species, -term.Count));
        return Merge(terms, 0);
    }

    public (Term[] Left, Term[] Right) Sides(ReactionDescription reaction) =>
        (Side(reaction, reaction.Reactants), Side(reaction, reaction.Products));

    private static Term[] Merge(List<Term> terms, int line)
    {
        if (terms.Count > 1)
            terms.Sort((a, b) => a.Species - b.Species);
        var merged = new List<Term>();
        foreach (var term in terms)
        {
            if (merged.Count > 0 && merged[^1].Species == term.Species)
                merged[^1] = new Term(term.Species, merged[^1].Count + term.Count);
            else
                merged.Add(term);
            if (merged[^1].Count > Limits.Stoichiometry)
                throw TooMany(line);
        }
        merged.RemoveAll(term => term.Count == 0);
        return merged.ToArray();
    }

    private static ModelException TooMany(int line) =>
        Limits.Exceeded(
            line,
            "molecules of a species in one reaction",
            Limits.Stoichiometry,
            "Correct the stoichiometry or conversion factor."
        );

    private Term[] Side(ReactionDescription reaction, List<Participant> side)
    {
        var terms = new List<Term>();
        foreach (var participant in side)
        {
            if (model.Find(participant.Species) is not { Kind: SymbolKind.Species } species)
                throw Refuse(
                    reaction,
                    participant,
                    $"it is not a species of the model.{model.Suggest(participant.Species, SymbolKind.Species)}"
                );
            if (overrides.IsBoundary(species))
                continue;
            if ((species.Rule ?? species.Rate) is not null)
                throw Refuse(
                    reaction,
                    participant,
                    $"{(species.Rate is null ? "an assignment" : "a rate")} rule defines that species. Make it a boundary species, or remove the rule."
                );
            terms.Add(new Term(variables[species].Index, Count(reaction, participant, species)));
        }
        return Merge(terms, reaction.Line);
    }

    private int Count(ReactionDescription reaction, Participant participant, Symbol species)
    {
        var count = resolver.Resolve(participant.Stoichiometry, View.Running);
        if (species.ConversionFactor is { } factor)
            count *= resolver.Resolve(factor, View.Running);
        if (!count.IsConstant)
            throw Refuse(
                reaction,
                participant,
                "its stoichiometry or conversion factor changes during the run, which is not supported. Give a constant."
            );
        count.CollectSlots(resolver.StructuralSlots);
        if (count.Value > Limits.Stoichiometry)
            throw TooMany(participant.Line);
        if (WholeNumbers.Snap(count.Value) is { } whole and >= 0)
            return (int)whole;
        throw Refuse(
            reaction,
            participant,
            $"its stoichiometry{(species.ConversionFactor is null ? "" : " times its conversion factor")} is {Wording.Number(count.Value)}, "
                + "and molecules react in whole numbers that are not negative. Rescale the reaction."
        );
    }

    private static ModelException Refuse(ReactionDescription reaction, Participant participant, string why) =>
        Wording.At(
            participant.Line,
            $"Reaction {Wording.Quote(reaction.Name)} lists {Wording.Quote(participant.Species)}, but {why}"
        );
}
