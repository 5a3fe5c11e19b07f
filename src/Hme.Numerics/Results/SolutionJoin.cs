namespace Hme.Numerics;

/// <summary>Makes one solution of several that answer parts of one question.</summary>
internal static class SolutionJoin
{
    /// <summary>The parts hold different times, ascending.</summary>
    public static Solution OverTime(List<Solution> parts)
    {
        var snapshots = new List<Snapshot>();
        parts.ForEach(part => snapshots.AddRange(part.Snapshots));
        string[]? columns = snapshots[0].SlowStates?.Columns;
        if (!snapshots.TrueForAll(s => s.SlowStates?.Columns.AsSpan().SequenceEqual(columns) ?? false))
            snapshots = snapshots.ConvertAll(s => new Snapshot(s.Time, [.. s.Marginals], s.Joint));
        return new Solution(
            [.. snapshots],
            Details(parts.ConvertAll(part => part.Account)) with
            {
                Window = parts[0].Account.Window,
            }
        ).RepeatedBy(Together(parts, OverTime));
    }

    /// <summary>The parts hold different species, and the first holds any joint. Where two hold a species, the later counts.</summary>
    public static Solution OverSpecies(List<Solution> parts, string[] species)
    {
        var snapshots = new Snapshot[parts[0].Snapshots.Count];
        for (int t = 0; t < snapshots.Length; t++)
        {
            var marginals = new Distribution[species.Length];
            foreach (var part in parts)
            {
                foreach (var marginal in part.Snapshots[t].Marginals)
                    marginals[Array.IndexOf(species, marginal.Species)] = marginal;
            }
            snapshots[t] = new(parts[0].Snapshots[t].Time, marginals, parts[0].Snapshots[t].Joint);
        }
        return new Solution(snapshots, Details(parts.ConvertAll(part => part.Account))).RepeatedBy(
            Together(parts, again => OverSpecies(again, species))
        );
    }

    private static Func<ReactionNetwork, StartDistribution, Solution>? Together(
        List<Solution> parts,
        Func<List<Solution>, Solution> join
    ) =>
        parts.Exists(part => part.Repeat is null)
            ? null
            : (network, start) => join(parts.ConvertAll(part => part.Repeat!(network, start)));

    /// <summary>The worst status and error of any part, and the figures of the largest.</summary>
    public static SolutionDetails Details(List<SolutionDetails> all)
    {
        bool Any(SolutionMethod method) => all.Exists(part => part.Method == method);
        bool Ends(SolutionStatus status) => all.Exists(part => part.Status == status);
        return all.Aggregate((a, b) => b.SlowStates > a.SlowStates ? b : a) with
        {
            Status =
                Ends(SolutionStatus.ToleranceNotMet) ? SolutionStatus.ToleranceNotMet
                : Ends(SolutionStatus.Unchecked) ? SolutionStatus.Unchecked
                : SolutionStatus.Ok,
            Method =
                Any(SolutionMethod.Simulation) ? SolutionMethod.Simulation
                : Any(SolutionMethod.Hybrid) ? SolutionMethod.Hybrid
                : SolutionMethod.Exact,
            Explanation = string.Join(' ', all.Select(part => part.Explanation).Distinct()),
            ErrorEstimate = all.Exists(part => part.ErrorEstimate is null) ? null : all.Max(part => part.ErrorEstimate),
            Evidence = all.Aggregate(Evidence.None, (evidence, part) => evidence | part.Evidence),
            LostProbability = all.Max(part => part.LostProbability),
            Runs = all.Max(part => part.Runs),
            Warnings = [.. all.SelectMany(part => part.Warnings).Distinct()],
        };
    }
}
