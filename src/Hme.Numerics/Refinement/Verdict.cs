using static System.FormattableString;

namespace Hme.Numerics.Refinement;

/// <summary>Joins each target's best answer into one solution, and says in plain words how it was reached.</summary>
internal static class Verdict
{
    public static Solution Of(Session session, Search search)
    {
        var targets = search.Targets;
        if (targets.Exists(target => target.Best is null))
            throw new SolveException(
                $"No answer was found. {(session.Deadline.IsCancellationRequested ? "The time limit passed first: raise --time-limit." : search.Failure ?? "Every partition is too large: use --method simulation, or raise --max-states.")}"
            );
        var (main, estimate, lost) = (targets[0], 0.0, 0.0);
        var warnings = new List<string>();
        foreach (var target in targets)
        {
            main = target.Best!.State.Totals.PeakStates > main.Best!.State.Totals.PeakStates ? target : main;
            (estimate, lost) = (Math.Max(estimate, Math.Min(1, target.Estimate)), Math.Max(lost, target.Best.Lost));
            warnings.AddRange(
                target
                    .Best.Warnings(session.Network, name => name == target.Names[0], 0.5 * session.Options.Tolerance)
                    .FindAll(warning => !warnings.Contains(warning))
            );
        }
        if (!search.IsDone)
            warnings.Add(Shortfall(session, search, estimate));
        var account = main.Best!.Account(
            search.IsDone ? SolutionStatus.Ok : SolutionStatus.ToleranceNotMet,
            Explain(session, search)
        ) with
        {
            Method = targets.TrueForAll(target => target.Best!.IsExact) ? SolutionMethod.Exact : SolutionMethod.Hybrid,
            ErrorEstimate = estimate,
            LostProbability = lost,
            Warnings = [.. warnings],
            Attempts = [.. search.Log],
        };
        var snapshots = new Snapshot[session.Problem.Times.Length];
        for (int t = 0; t < snapshots.Length; t++)
        {
            var marginals = new Distribution[session.Problem.Reported.Length];
            for (int i = 0; i < marginals.Length; i++)
                marginals[i] = targets[i].Best!.Snapshots[t].Marginals[i];
            snapshots[t] = new(
                session.Problem.Times[t],
                marginals,
                targets[^1].IsJoint ? targets[^1].Best!.Snapshots[t].Joint : null,
                main.Best.Snapshots[t].SlowStates
            );
        }
        return new(snapshots, account);
    }

    private static string Shortfall(Session session, Search search, double estimate)
    {
        string names = List(search.Targets.FindAll(target => target.Estimate > session.Options.Tolerance));
        string cause = session.Deadline.IsCancellationRequested
            ? "the time limit passed"
            : "no finer partition fits the budget of work and slow states";
        return Invariant(
                $"The tolerance {session.Options.Tolerance:G3} was not reached for {names}: {cause}, and the error is estimated at {estimate:G2}. "
            )
            + "Try a longer --time-limit, a larger --max-states, fewer --species, a looser --tolerance, or --method simulation.";
    }

    private static string Explain(Session session, Search search)
    {
        var parts = new List<string>();
        var groups = search.Targets.GroupBy(target => target.Best!.IsExact ? "" : target.Label!.Key).ToList();
        foreach (var group in groups)
        {
            var last = group.Aggregate((a, b) => b.Best!.Compiled.Layout.Order > a.Best!.Compiled.Layout.Order ? b : a);
            string how = last.Best!.IsExact
                ? "every species was kept discrete, as the exact master equation was affordable"
                : Describe(session, search.First, last.Label!, last.Best.Compiled.Layout.Order);
            parts.Add(groups.Count == 1 ? $"Here {how}." : $"For {List([.. group])}, {how}.");
        }
        return string.Join(' ', parts);
    }

    private static string Describe(Session session, Label first, Label label, int order)
    {
        string Names(Predicate<int> wanted) =>
            string.Join(", ", Array.ConvertAll(Array.FindAll(label.Counts, wanted), session.NameOf));
        var kept = new List<string>();
        if (Names(first.Holds) is { Length: > 0 } few)
            kept.Add($"{few} (few copies, or exact counts matter)");
        if (Names(count => !first.Holds(count)) is { Length: > 0 } added)
            kept.Add($"{added} (moments alone did not converge)");
        if (label.Tagged >= 0)
            kept.Add($"a coarse copy of {session.NameOf(label.Tagged)} (its distribution is too broad for one fit)");
        if (label.Timed >= 0)
            kept.Add($"a clock since the last slow jump ({session.NameOf(label.Timed)} relaxes between jumps)");
        return kept.Count == 0
            ? $"no species has few copies, so moments up to order {order} describe them all"
            : $"the slow state is {string.Join(" and ", kept)}, with moments up to order {order} for the rest";
    }

    private static string List(List<Target> targets) =>
        string.Join(", ", targets.ConvertAll(target => target.IsJoint ? "the joint distribution" : target.Names[0]));
}
