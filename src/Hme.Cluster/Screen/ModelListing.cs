using Hme.Cluster.Results;
using Hme.Numerics.Model;
using Hme.Numerics.Partitioning;

namespace Hme.Cluster.Screen;

/// <summary>A network as the solver sees it: molecule counts, one-way reactions, and laws with every constant filled in.</summary>
internal static class ModelListing
{
    public static void Print(Terminal terminal, ReactionNetwork network)
    {
        var names = network.Names;
        terminal.Print(
            $"Model {network.Name}: {network.SpeciesNames.Count} species, {network.Reactions.Length} reaction{(network.Reactions.Length == 1 ? "" : "s")}"
        );
        Section(
            "Species, in molecules at time 0",
            network.Species.Select(s =>
                $"{names.Label(s.Name)} = {NumberText.Exact(s.Initial)}{(s.IsBoundary ? " (reactions leave it fixed)" : "")}"
            )
        );
        Section("Species given by rules, or fixed at a fraction", Rules(observables: false));
        Section("Observables and other values given by rules", Rules(observables: true));
        Section(
            "Values that events or rate rules change, at time 0",
            network.Parameters.Select(p =>
                $"{names.Label(p.Name)} = {NumberText.Exact(p.Initial)}{(p.Rate is null ? "" : $"; {Name(p.Name)}' = {Formula(p.Rate)}")}"
            )
        );
        Section(
            "Reactions and propensities",
            network.Reactions.Select(r => $"{names.Label(r.Name)}: {Equation(network, r)}; {Formula(r.Law)}")
        );
        Section(
            "Events",
            network.Events.Select(e =>
                $"{names.Label(e.Name)}: at {(e.Delay is null ? "" : $"{Formula(e.Delay)} after ")}{Formula(e.Trigger)}{Attributes(e)}: {string.Join(", ", e.Assignments.Select(a => $"{Name(network.VariableName(a.Variable))} = {Formula(a.Value)}"))}"
            )
        );
        Section("Conservation laws", ConservationLaws.Describe(network).DefaultIfEmpty("none"));
        Section("Assumptions", network.Notices.DefaultIfEmpty("none"));
        Section("Warnings", network.Warnings);
        Section(
            "If a reactant runs out",
            Enumerable
                .Range(0, network.Reactions.Length)
                .Where(j =>
                    network
                        .Reactions[j]
                        .Reactants.Any(term => MissingReactants.CanBeBlocked(network.Reactions[j], term))
                )
                .Select(j => FindingText.Of(new BlockedReaction(network, j)))
        );

        string Name(string id) => names.Short(id);

        string Formula(Expr formula) => ExprPrinter.Print(formula, i => Name(network.VariableName(i)));

        IEnumerable<string> Rules(bool observables) =>
            network
                .Derived.Where(d => d.IsObservable == observables && Formula(d.Amount) != Name(d.Name))
                .Select(d => $"{names.Label(d.Name)} := {Formula(d.Amount)}");

        string Attributes(ModelEvent e) =>
            (e.Priority is null ? "" : $", priority = {Formula(e.Priority)}")
            + (e.InitialValue ? "" : ", t0 = false")
            + (e.Persistent ? "" : ", persistent = false")
            + (e.UsesTriggerValues ? "" : ", fromTrigger = false");

        void Section(string heading, IEnumerable<string> entries)
        {
            string[] lines = [.. entries];
            if (lines.Length == 0)
                return;
            terminal.Print();
            terminal.Print(heading);
            foreach (string line in lines)
                terminal.Print("  " + line);
        }
    }

    private static string Equation(ReactionNetwork network, Reaction reaction)
    {
        var products = reaction
            .Reactants.Concat(reaction.Change)
            .GroupBy(term => term.Species)
            .Select(terms => new Term(terms.Key, terms.Sum(term => term.Count)))
            .Where(term => term.Count != 0);
        return $"{Side(reaction.Reactants)} => {Side(products)}".Trim();

        string Side(IEnumerable<Term> terms) =>
            string.Join(
                " + ",
                terms.Select(term =>
                    (term.Count == 1 ? "" : $"{term.Count} ") + network.Names.Short(network.Species[term.Species].Name)
                )
            );
    }
}
