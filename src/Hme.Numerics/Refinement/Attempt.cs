using Hme.Numerics.Equations;
using Hme.Numerics.Integration;
using Hme.Numerics.Model;
using Hme.Numerics.Reconstruction;
using static System.FormattableString;

namespace Hme.Numerics.Refinement;

/// <summary>One plan, and what came of it.</summary>
internal sealed class Attempt(CompiledPlan compiled, SolveState state)
{
    /// <summary>Below this probability a blocked reaction or a doubtful fit is not worth a warning.</summary>
    private const double Notable = 1e-6;

    public CompiledPlan Compiled { get; } = compiled;

    public SolveState State { get; } = state;

    public bool Finished => State.Stop == StopReason.Finished;

    public bool IsExact => Compiled.Layout.Order == 0;

    public Snapshot[] Snapshots { get; } =
        state.Stop == StopReason.Finished ? SnapshotAssembly.Snapshots(compiled, state) : [];

    public double Lost => Math.Abs(State.Totals.Lost);

    /// <summary>Operations spent, as the conductor counts them.</summary>
    public double Work => State.Totals.StateDerivatives * Compiled.DerivativeCost;

    /// <summary>Why an unfinished attempt stopped, and what to try.</summary>
    public string Failure =>
        State.Stop switch
        {
            StopReason.TooManyStates => Invariant(
                $"The solve needed more than {Compiled.Plan.MaxStates} slow states at time {State.Round.Time:G4}. Raise --max-states, name fewer species in --slow, or use --method simulation."
            ),
            StopReason.TooMuchWork => Invariant($"The work budget ran out at time {State.Round.Time:G4}."),
            _ => Invariant($"The steps shrank to nothing at time {State.Round.Time:G4}: ")
                + (
                    IsExact
                        ? "the counts or the rates may grow without bound there."
                        : "the closure has broken down, or the counts grow without bound. Try another --order, or name more species in --slow."
                ),
        };

    public SolutionDetails Account(SolutionStatus status, string explanation) =>
        new(status, IsExact ? SolutionMethod.Exact : SolutionMethod.Hybrid, explanation)
        {
            LostProbability = Lost,
            Slow = Compiled.Partition.Slow,
            Order = Compiled.Layout.Order,
            SlowStates = State.Totals.PeakStates,
            Steps = State.Totals.Steps,
            Window = State.History,
        };

    /// <summary>What the reader should know of this attempt's answer for the given species.</summary>
    public List<string> Warnings(ReactionNetwork model, Predicate<string> isUsed, double notable = Notable)
    {
        var (warnings, plan) = (new List<string>(), Compiled.Plan);
        for (int j = 0; j < model.Reactions.Length; j++)
        {
            if (State.Maxima[DiagnosticMaxima.Blocked + j] > Notable)
                warnings.Add(MissingReactants.Warning(plan.Network, j));
            foreach (var reactant in plan.Network.Reactions[j].Reactants)
            {
                string name = plan.Network.Species[reactant.Species].Name;
                if (
                    Compiled.Partition.Counts[reactant.Species].IsFast
                    && MissingReactants.CanBeBlocked(plan.Network.Reactions[j], reactant)
                    && MayRunOut(name, reactant.Count, notable)
                )
                    warnings.Add(
                        $"'{name}' is fast and may run out, but reaction '{plan.Network.Reactions[j].Name}' then goes on firing by its law. Name '{name}' in --slow."
                    );
            }
        }
        double slowed = State.Maxima[DiagnosticMaxima.Slowed];
        if (
            slowed > Math.Max(Notable, 0.02 * plan.Accuracy)
            || Array.Exists(Snapshots, snapshot =>
                snapshot.Marginals.Any(marginal => isUsed(marginal.Species) && IsCutShort(marginal))
            )
        )
            warnings.Add(
                Invariant(
                    $"Rare states with {Math.Max(slowed, Lost):G2} of the probability were not followed. If they lead to large counts, the means and standard deviations miss that: lower --tolerance to check."
                )
            );
        if (Compiled.Layout.Order == 1)
            warnings.Add(
                "Order 1 solves for means alone, so the spread of the fast species is a guess. Use --order 2 or more."
            );
        if (State.Maxima[DiagnosticMaxima.SwitchedOff] > notable)
            warnings.Add(
                Invariant(
                    $"A reaction's expected propensity was negative in slow states with up to {State.Maxima[DiagnosticMaxima.SwitchedOff]:G2} of the probability, and it was switched off there."
                )
            );
        for (int output = 0; output < plan.Reported.Length; output++)
        {
            string name = plan.Reported[output];
            if (isUsed(name) && SnapshotAssembly.Doubt(State, output) > notable)
                warnings.Add(
                    Invariant(
                        $"For {100 * SnapshotAssembly.FallenBack(State, output):G3}% of the probability, no distribution of '{name}' has all {Compiled.Layout.Order} solved moments, so fewer were used. Name '{name}' in --slow to check it."
                    )
                );
            if (
                isUsed(name)
                && Array.Exists(Snapshots, snapshot => snapshot.Marginals[output].Probabilities.Length == 0)
            )
                warnings.Add(DistributionLimits.Fractional(name));
        }
        if (
            plan.Joint.Length > 0
            && SnapshotAssembly.FallenBack(State, JointReconstruction.Output) is var fallen
            && fallen > 100 * notable
        )
            warnings.Add(
                Invariant(
                    $"The joint distribution was fitted at a lower order in slow states with {fallen:G2} of the probability."
                )
            );
        return warnings;
    }

    /// <summary>Whether the window ends in a tail that is rare, and yet carries part of the mean. A count of a few values has no tail.</summary>
    private bool IsCutShort(Distribution marginal) =>
        Lost > Notable
        && marginal.Probabilities is [_, _, _, _, .., var last]
        && last < 10 * Lost
        && last * marginal.Max > 0.002 * Math.Abs(marginal.Mean);

    private bool MayRunOut(string name, int needed, double notable) =>
        Array.IndexOf(Compiled.Plan.Reported, name) is var output
        && (
            output < 0
            || Array.Exists(Snapshots, snapshot =>
                snapshot.Time > 0 && snapshot.Marginals[output].Below(needed + 1) > notable
            )
        );
}
