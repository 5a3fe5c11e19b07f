using Hme.Numerics.Integration;
using Hme.Numerics.Model;
using Hme.Numerics.Partitioning;
using Hme.Numerics.Reading;
using static Hme.Actors.Contracts.Decoding;

namespace Hme.Actors.Contracts;

/// <summary>What the numerics take for granted about a value, checked as it is decoded: no model reader has seen these bytes.</summary>
internal static class ModelValidation
{
    public static void Check(ReactionNetwork network, SolveOptions options)
    {
        Check(network);
        if (options.Resting is { } resting)
            Check(resting);
        Require(options.Before is null, "values before the start need the model's file");
        Require(
            options.Resting?.Species.Select(s => s.Name).SequenceEqual(network.Species.Select(s => s.Name)) ?? true,
            "the model has other species before the start"
        );
        if (options.Start is not null)
            Check(options.Start);
        Require(
            options.TimeLimit is not { TotalMilliseconds: <= 0 or > int.MaxValue },
            "the time limit is out of range"
        );
        Require(options.StatesPerBlock is not < 0, "the block size is negative");
    }

    private static void Check(ReactionNetwork network)
    {
        Require(
            network.Species.Length <= Limits.Species
                && network.Reactions.Length <= 2 * Limits.Reactions
                && network.Events.Length <= Limits.Events,
            "the model has more species, reactions or events than a file may"
        );

        // A species that is no count is a parameter, and a rule reports its amount under the same name.
        string[] variables = [.. network.Species.Select(s => s.Name), .. network.Parameters.Select(p => p.Name)];
        string[] reportable = [.. network.SpeciesNames, .. network.ObservableNames];
        Require(
            AreNames(variables)
                && AreNames(reportable)
                && network.ReactionNames.All(IsName)
                && network.Name.Length <= NodeLimits.NameLength,
            "a name is empty, too long or used twice"
        );
        Require(network.Species.All(s => IsCount(s.Initial)), "a starting count is out of range");
        Require(network.Parameters.All(p => !double.IsNaN(p.Initial)), "a parameter is not a number");
        foreach (var reaction in network.Reactions)
        {
            Require(
                AreTerms(reaction.Reactants) && AreTerms(reaction.Change),
                "a reaction's species are out of range or out of order"
            );
            Require(reaction.Reactants.All(term => term.Count > 0), "a reaction needs a negative number of molecules");
        }
        var assignments = network.Events.SelectMany(e => e.Assignments).ToArray();
        Require(assignments.All(a => IsVariable(a.Variable)), "an event sets a variable that the model lacks");

        Expr[] certain =
        [
            .. network.Reactions.Select(r => r.Law),
            .. network.Derived.Select(d => d.Amount),
            .. network.Parameters.Select(p => p.Rate).OfType<Expr>(),
            .. network.Events.Select(e => e.Delay).OfType<Expr>(),
            .. network.Events.Select(e => e.Trigger),
            .. network.Events.Select(e => e.Priority).OfType<Expr>(),
        ];
        Require(!certain.Any(f => f.Draws), "a formula draws at random outside an event's assignment");
        Expr[] formulas = [.. certain, .. assignments.Select(a => a.Value)];
        Require(
            formulas.Sum(f => (long)f.Size) <= NodeLimits.FormulaSize,
            $"the formulas have more than {NodeLimits.FormulaSize} operations"
        );
        Require(
            !formulas.Any(f => f.Reads(index => !IsVariable(index))),
            "a formula reads a variable that the model lacks"
        );

        bool IsVariable(int index) => index >= 0 && index < network.VariableCount;

        bool AreTerms(Term[] terms) =>
            terms
                .Index()
                .All(t =>
                    t.Item.Species > (t.Index == 0 ? -1 : terms[t.Index - 1].Species)
                    && t.Item.Species < network.Species.Length
                    && t.Item.Count is not 0 and >= -Limits.Stoichiometry and <= Limits.Stoichiometry
                    && !network.Species[t.Item.Species].IsBoundary
                );
    }

    private static void Check(StartDistribution start)
    {
        Require(AreNames([.. start.TableSpecies, .. start.PoissonSpecies]), "the start names a species twice");
        Require(
            start.States.Length == start.Probabilities.Length
                && start.PoissonMeans.Length == start.PoissonSpecies.Length,
            "the start's lists differ in length"
        );
        Require(
            start.States.All(row => row.Length == start.TableSpecies.Length && row.All(IsCount)),
            "a row of the start does not fit its columns"
        );
        Require(
            start.Probabilities.All(p => p > 0) && Math.Abs(start.Probabilities.Sum() - 1) < 1e-6,
            "the start's probabilities do not sum to 1"
        );
        Require(start.PoissonMeans.All(mean => mean is >= 0 and <= Limits.Count), "a Poisson mean is out of range");
    }

    public static void Check(Plan plan)
    {
        var network = plan.Network;
        Check(network);
        Check(plan.Start);
        var species = network.SpeciesNames.Concat(network.ObservableNames).ToHashSet();
        var counted = species.Concat(network.ReactionNames).ToHashSet();
        Require(
            plan.Times.Length > 0
                && plan.Times.All(t => t >= 0 && double.IsFinite(t))
                && plan.Times.Distinct().Order().SequenceEqual(plan.Times),
            "the output times do not ascend"
        );
        Require(
            AreNames(plan.Slow) && plan.Slow.Concat(plan.Joint).All(counted.Contains) && plan.Joint.Length is 0 or 2,
            "the plan names what the model lacks"
        );
        Require(
            plan.Reported.Concat(plan.Start.TableSpecies).Concat(plan.Start.PoissonSpecies).All(species.Contains),
            "the plan names a species that the model lacks"
        );
        Require(
            plan.Order is >= 0 and <= Numerics.Equations.MomentLayout.MaxOrder
                && plan.StatesPerBlock >= 0
                && plan.Widths.All(width => width >= 0),
            "the plan's order or block size is out of range"
        );
        Require(
            plan.Accuracy is > 0 and < 1 && plan.MaxStates > 0 && plan.MaxWork > 0,
            "the plan's accuracy or budget is out of range"
        );
        if (plan.Clock is { } clock)
            Require(
                clock.Species >= 0
                    && clock.Species < network.Species.Length
                    && clock.ResetBy.All(r => r >= 0 && r < network.Reactions.Length),
                "the clock is not in the model"
            );
        if (plan.Paper is { } paper)
            Require(
                plan.Slow.Length == 1
                    && paper.Step > 0
                    && double.IsFinite(paper.Step)
                    && paper.Threshold >= 0
                    && paper.Limit >= 0,
                "the paper's rule is out of range"
            );
    }

    private static bool IsCount(long count) => count is >= 0 and <= Limits.Count;

    private static bool AreNames(string[] names) => names.All(IsName) && names.Distinct().Count() == names.Length;

    private static bool IsName(string name) => name.Length is > 0 and <= NodeLimits.NameLength;
}
