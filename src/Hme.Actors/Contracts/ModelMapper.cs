using Hme.Numerics.Model;

namespace Hme.Actors.Contracts;

/// <summary>Maps a network and its start to and from model.proto. <see cref="ModelValidation"/> checks what was read.</summary>
internal static class ModelMapper
{
    public static Proto.Network ToContract(this ReactionNetwork network)
    {
        var contract = new Proto.Network { Name = network.Name, Notices = { network.Notices } };
        var formulas = new FormulaTable(contract.Formulas);
        contract.Species.Add(network.Species.Select(ToContract));
        contract.Reactions.Add(network.Reactions.Select(reaction => ToContract(reaction, formulas)));
        contract.Parameters.Add(
            network.Parameters.Select(p => new Proto.Parameter { Name = p.Name, Initial = p.Initial })
        );
        contract.Derived.Add(
            network.Derived.Select(d => new Proto.DerivedSpecies { Name = d.Name, Amount = formulas.Add(d.Amount) })
        );
        contract.Events.Add(network.Events.Select(e => ToContract(e, formulas)));
        return contract;
    }

    public static ReactionNetwork FromContract(this Proto.Network network)
    {
        var formula = FormulaTable.Read(network.Formulas);
        return new(
            network.Name,
            network.Species.ToArray(s => new Species(s.Name, s.Initial, s.IsBoundary)),
            network.Reactions.ToArray(reaction => FromContract(reaction, formula)),
            network.Parameters.ToArray(p => new Parameter(p.Name, p.Initial)),
            network.Derived.ToArray(d => new DerivedSpecies(d.Name, formula(d.Amount))),
            network.Events.ToArray(e => FromContract(e, formula)),
            [.. network.Notices]
        );
    }

    public static Proto.StartDistribution ToContract(this StartDistribution start) =>
        new()
        {
            TableSpecies = { start.TableSpecies },
            States = { start.States.Select(row => new Proto.Counts { Values = { row } }) },
            Probabilities = { start.Probabilities },
            PoissonSpecies = { start.PoissonSpecies },
            PoissonMeans = { start.PoissonMeans },
        };

    public static StartDistribution FromContract(this Proto.StartDistribution start) =>
        new(
            [.. start.TableSpecies],
            start.States.ToArray(row => row.Values.ToArray()),
            [.. start.Probabilities],
            [.. start.PoissonSpecies],
            [.. start.PoissonMeans]
        );

    private static Proto.Species ToContract(Species species) =>
        new()
        {
            Name = species.Name,
            Initial = species.Initial,
            IsBoundary = species.IsBoundary,
        };

    private static Proto.Reaction ToContract(Reaction reaction, FormulaTable formulas) =>
        new()
        {
            Name = reaction.Name,
            Reactants = { reaction.Reactants.Select(ToContract) },
            Change = { reaction.Change.Select(ToContract) },
            Law = formulas.Add(reaction.Law),
        };

    private static Reaction FromContract(Proto.Reaction reaction, Func<uint, Expr> formula) =>
        new(
            reaction.Name,
            reaction.Reactants.ToArray(FromContract),
            reaction.Change.ToArray(FromContract),
            formula(reaction.Law)
        );

    private static Proto.Term ToContract(Term term) => new() { Species = term.Species, Count = term.Count };

    private static Term FromContract(Proto.Term term) => new(term.Species, term.Count);

    private static Proto.Event ToContract(ModelEvent e, FormulaTable formulas)
    {
        var contract = new Proto.Event
        {
            Name = e.Name,
            Trigger = formulas.Add(e.Trigger),
            Assignments =
            {
                e.Assignments.Select(a => new Proto.Assignment
                {
                    Variable = a.Variable,
                    Value = formulas.Add(a.Value),
                }),
            },
            InitialValue = e.InitialValue,
            Persistent = e.Persistent,
            UsesTriggerValues = e.UsesTriggerValues,
        };
        if (e.Priority is not null)
            contract.Priority = formulas.Add(e.Priority);
        return contract;
    }

    private static ModelEvent FromContract(Proto.Event e, Func<uint, Expr> formula) =>
        new(
            e.Name,
            formula(e.Trigger),
            e.Assignments.ToArray(a => new Assignment(a.Variable, formula(a.Value))),
            e.InitialValue,
            e.Persistent,
            e.UsesTriggerValues,
            e.HasPriority ? formula(e.Priority) : null
        );
}
