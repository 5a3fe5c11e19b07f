using Hme.Cluster.Results;
using Hme.Numerics.Model;
using Hme.Numerics.Partitioning;

namespace Hme.Cluster.Screen;

/// <summary>A network as the solver sees it: molecule counts, one-way reactions, and laws with every constant filled in.</summary>
internal static class ModelListing
{
    public static void Print(Terminal terminal, ReactionNetwork network)
    {
        terminal.Print(
            $"Model {network.Name}: {network.SpeciesNames.Count} species, {network.Reactions.Length} reaction{(network.Reactions.Length == 1 ? "" : "s")}"
        );
        Section(
            "Species, in molecules at time 0",
            network.Species.Select(s =>
                $"{s.Name} = {NumberText.Exact(s.Initial)}{(s.IsBoundary ? " (reactions leave it fixed)" : "")}"
            )
        );
        Section("Species given by rules", network.Derived.Select(d => $"{d.Name} := {Formula(d.Amount)}"));
        Section(
            "Parameters that events set, at time 0",
            network.Parameters.Select(p => $"{p.Name} = {NumberText.Exact(p.Initial)}")
        );
        Section(
            "Reactions and propensities",
            network.Reactions.Select(r => $"{r.Name}: {Equation(network, r)}; {Formula(r.Law)}")
        );
        Section(
            "Events",
            network.Events.Select(e =>
                $"{e.Name}: at {Formula(e.Trigger)}{Attributes(e)}: {string.Join(", ", e.Assignments.Select(a => $"{network.VariableName(a.Variable)} = {Formula(a.Value)}"))}"
            )
        );
        Section("Conservation laws", ConservationLaws.Describe(network).DefaultIfEmpty("none"));
        Section("Assumptions", network.Notices.DefaultIfEmpty("none"));
        Section(
            "If a reactant runs out",
            Enumerable
                .Range(0, network.Reactions.Length)
                .Where(j =>
                    network
                        .Reactions[j]
                        .Reactants.Any(term => MissingReactants.CanBeBlocked(network.Reactions[j], term))
                )
                .Select(j => MissingReactants.Warning(network, j))
        );

        string Formula(Expr formula) => ExprPrinter.Print(formula, network.VariableName);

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
                terms.Select(term => (term.Count == 1 ? "" : $"{term.Count} ") + network.Species[term.Species].Name)
            );
    }
}
