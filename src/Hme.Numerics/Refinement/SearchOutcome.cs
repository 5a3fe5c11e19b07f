namespace Hme.Numerics.Refinement;

/// <summary>Joins each target's best answer into one solution, with the evidence for its error.</summary>
internal static class SearchOutcome
{
    public static Solution Of(SolveContext context, Search search)
    {
        var targets = search.Targets;
        double tolerance = context.Options.Tolerance;
        var main = targets[0].Best!;
        var evidence = Evidence.None;
        var findings = new List<Finding>();
        double estimate = 0;
        double lost = 0;
        bool hasClosure = false;
        foreach (var target in targets)
        {
            var best = target.Best!;
            main = best.State.Totals.PeakStates > main.State.Totals.PeakStates ? best : main;
            estimate = Math.Max(estimate, Math.Min(1, target.Estimate));
            lost = Math.Max(lost, best.Lost);
            findings.AddRange(best.Findings(context, name => name == target.Names[0], 0.5 * tolerance));
            hasClosure |= !best.IsExact && best.Compiled.Layout.NeedsClosure;
            evidence |=
                best.IsExact ? Evidence.ExactEquation
                : best.Compiled.Layout.NeedsClosure ? context.ClosureCheck.Evidence
                : Evidence.NoClosure;
        }
        if (!search.IsDone)
        {
            string[] names = Explanations.Names(targets.FindAll(target => target.Estimate > tolerance));
            findings.Add(new ToleranceMissed(names, tolerance, estimate, context.Deadline.IsCancellationRequested));
        }
        if (hasClosure && context.ClosureCheck.Doubt is { } doubt)
        {
            findings.Add(doubt);
            estimate = Math.Max(estimate, context.ClosureCheck.Unseen);
        }
        var status = estimate <= tolerance ? SolutionStatus.Ok : SolutionStatus.ToleranceNotMet;
        var account = main.Account(status, Explanations.Refined(context, search)) with
        {
            Method = evidence == Evidence.ExactEquation && !hasClosure ? SolutionMethod.Exact : SolutionMethod.Hybrid,
            ErrorEstimate = estimate,
            Evidence = evidence,
            LostProbability = lost,
            Warnings = FindingText.Of(findings),
        };
        return new Solution(Snapshots(context, targets.ConvertAll(target => target.Best!), main), account).RepeatedBy(
            (model, start) => new(Repeat(context, context.Again(model, start), targets), account)
        );
    }

    /// <summary>Solves each target's own plan again. Tags and clocks keep the rates that the first pilot gave them.</summary>
    private static Snapshot[] Repeat(SolveContext first, SolveContext again, List<Target> targets)
    {
        var repeated = new Dictionary<Attempt, Attempt>();
        foreach (var target in targets.DistinctBy(target => target.Best))
        {
            var plan = target.Best!.Compiled.Plan with
            {
                Network = target.Label!.ToCandidate(again, first.Pilot)?.Plan.Network ?? throw Automatic.NotRepeated(),
                Start = again.Problem.Start,
                MaxWork = double.PositiveInfinity,
            };
            plan = plan with { Accuracy = plan.Accuracy * again.Options.Tolerance / first.Options.Tolerance };
            repeated[target.Best] = again.Run(plan, "Differentiating") is { Finished: true } attempt
                ? attempt
                : throw Automatic.NotRepeated();
        }
        return Snapshots(again, targets.ConvertAll(target => repeated[target.Best!]), repeated[targets[0].Best!]);
    }

    /// <summary>The answers are in the order of the targets: the reported species, then any joint.</summary>
    private static Snapshot[] Snapshots(SolveContext context, List<Attempt> answers, Attempt main)
    {
        var snapshots = new Snapshot[context.Problem.Times.Length];
        for (int t = 0; t < snapshots.Length; t++)
        {
            var marginals = new Distribution[context.Problem.Reported.Length];
            for (int i = 0; i < marginals.Length; i++)
                marginals[i] = answers[i].Snapshots[t].Marginals[i];
            var joint = context.Problem.Joint.Length > 0 ? answers[^1].Snapshots[t].Joint : null;
            snapshots[t] = new(context.Problem.Times[t], marginals, joint, main.Snapshots[t].SlowStates);
        }
        return snapshots;
    }
}
