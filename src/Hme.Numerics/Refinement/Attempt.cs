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

    /// <summary>Operations spent, as the controller counts them.</summary>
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

    /// <summary>What the user should know of this attempt's answer for the given species.</summary>
    public List<Finding> Findings(SolveContext context, Predicate<string> isUsed, double notable = Notable)
    {
        var plan = Compiled.Plan;
        var findings = ReactionFindings(context.Network.Reactions.Length, notable);
        if (Compiled.Layout.Order == 1)
            findings.Add(new MeansOnly());
        if (State.Maxima[DiagnosticMaxima.SwitchedOff] > notable)
            findings.Add(new NegativeExpectedPropensity(State.Maxima[DiagnosticMaxima.SwitchedOff]));
        double unfollowed = Math.Max(State.Maxima[DiagnosticMaxima.Slowed], Lost);
        for (int output = 0; output < plan.Reported.Length; output++)
        {
            string name = plan.Reported[output];
            if (!isUsed(name))
                continue;
            if (SnapshotAssembly.Doubt(State, output) > notable)
                findings.Add(new FitFellBack(name, SnapshotAssembly.FallenBack(State, output), Compiled.Layout.Order));
            if (Array.Exists(Snapshots, snapshot => snapshot.Marginals[output].Probabilities.Length == 0))
                findings.Add(new FractionalRule(name));
            if (
                !context.HasExactMoments
                && Array.Exists(Snapshots, s =>
                    RareStates.CarryMean(s.Marginals[output], unfollowed, context.Options.Tolerance)
                )
            )
                findings.Add(new TailCarriesMean(name, unfollowed));
        }
        double fallen = plan.Joint.Length > 0 ? SnapshotAssembly.FallenBack(State, JointReconstruction.Output) : 0;
        if (fallen > 100 * notable)
            findings.Add(new JointFitFellBack(fallen));
        return findings;
    }

    /// <summary>The reactions after the model's own belong to tags and clocks.</summary>
    private List<Finding> ReactionFindings(int modelReactions, double notable)
    {
        var network = Compiled.Plan.Network;
        var findings = new List<Finding>();
        for (int j = 0; j < modelReactions; j++)
        {
            var reaction = network.Reactions[j];
            if (State.Maxima[DiagnosticMaxima.Blocked + j] > Notable)
                findings.Add(new BlockedReaction(network, j));
            foreach (var reactant in reaction.Reactants)
            {
                string name = network.Species[reactant.Species].Name;
                if (
                    Compiled.Partition.Counts[reactant.Species].IsFast
                    && MissingReactants.CanBeBlocked(reaction, reactant)
                    && MayRunOut(name, reactant.Count, notable)
                )
                    findings.Add(new FastSpeciesMayRunOut(name, reaction.Name));
            }
        }
        return findings;
    }

    private bool MayRunOut(string name, int needed, double notable) =>
        Array.IndexOf(Compiled.Plan.Reported, name) is var output
        && (
            output < 0
            || Array.Exists(Snapshots, snapshot =>
                snapshot.Time > 0 && snapshot.Marginals[output].Below(needed + 1) > notable
            )
        );
}
