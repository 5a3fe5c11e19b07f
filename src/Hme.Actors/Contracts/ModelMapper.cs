using Hme.Numerics.Model;

namespace Hme.Actors.Contracts;

/// <summary>Maps a network and its start to and from model.proto. <see cref="ModelValidation"/> checks what was read.</summary>
internal static class ModelMapper
{
    public static Proto.Network ToContract(this ReactionNetwork network)
    {
        var contract = new Proto.Network
        {
            Name = network.Name,
            Notices = { network.Notices },
            Warnings = { network.Warnings },
        };
        contract.DisplayNames.Add(
            network.DisplayNames.Select(pair => new Proto.DisplayName { Id = pair.Key, Name = pair.Value })
        );
        var formulas = new FormulaTable(contract.Formulas);
        contract.Species.Add(network.Species.Select(ToContract));
        contract.Reactions.Add(network.Reactions.Select(reaction => ToContract(reaction, formulas)));
        contract.Parameters.Add(network.Parameters.Select(p => ToContract(p, formulas)));
        contract.Derived.Add(
            network.Derived.Select(d => new Proto.DerivedSpecies
            {
                Name = d.Name,
                Amount = formulas.Add(d.Amount),
                IsObservable = d.IsObservable,
            })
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
            network.Parameters.ToArray(p => new Parameter(p.Name, p.Initial, p.HasRate ? formula(p.Rate) : null)),
            network.Derived.ToArray(d => new DerivedSpecies(d.Name, formula(d.Amount), d.IsObservable)),
            network.Events.ToArray(e => FromContract(e, formula)),
            [.. network.Notices]
        )
        {
            Names = new(
                network.DisplayNames.DistinctBy(entry => entry.Id).ToDictionary(entry => entry.Id, entry => entry.Name)
            ),
            Warnings = [.. network.Warnings],
        };
    }

    public static Proto.StartDistribution ToContract(this StartDistribution start) =>
        new()
        {
            TableSpecies = { start.TableSpecies },
            States = { start.States.Select(row => new Proto.Counts { Values = { row } }) },
            Probabilities = { start.Probabilities },
            PoissonSpecies = { start.PoissonSpecies },
            PoissonMeans = { start.PoissonMeans },
            NoteColumns = { start.NoteColumns.Select(c => new Proto.NoteColumn { Name = c.Name, Fault = c.Fault }) },
        };

    public static StartDistribution FromContract(this Proto.StartDistribution start) =>
        new(
            [.. start.TableSpecies],
            start.States.ToArray(row => row.Values.ToArray()),
            [.. start.Probabilities],
            [.. start.PoissonSpecies],
            [.. start.PoissonMeans]
        )
        {
            NoteColumns = start.NoteColumns.ToArray(c => new NoteColumn(c.Name, c.Fault)),
        };

    private static Proto.Species ToContract(Species species) =>
        new()
        {
            Name = species.Name,
            Initial = species.Initial,
            IsBoundary = species.IsBoundary,
        };

    private static Proto.Parameter ToContract(Parameter parameter, FormulaTable formulas)
    {
        var contract = new Proto.Parameter { Name = parameter.Name, Initial = parameter.Initial };
        if (parameter.Rate is not null)
            contract.Rate = formulas.Add(parameter.Rate);
        return contract;
    }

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
        if (e.Delay is not null)
            contract.Delay = formulas.Add(e.Delay);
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
            e.HasPriority ? formula(e.Priority) : null,
            e.HasDelay ? formula(e.Delay) : null
        );
}
