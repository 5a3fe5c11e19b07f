using Hme.Numerics.Model;
using Hme.Numerics.Partitioning;

namespace Hme.Numerics.Refinement;

/// <summary>A label worth trying, and how much more it may cost than another because it is likelier to settle the question.</summary>
internal sealed record Proposal(Label Label, double Promise);

/// <summary>Proposes labels: the first from the pilot, and better ones for a quantity that has not converged.</summary>
internal sealed class Labels(SolveContext context, PilotStatistics profile)
{
    private const int FewCopies = 64;
    private const int AmpleCopies = 2;

    /// <summary>The first label should give an answer quickly.</summary>
    private const double FirstStates = 20_000;

    private const int MinTagLevels = 16;
    private const int FirstTicks = 3;
    private const int MaxTicks = 50;

    /// <summary>A tracker is proposed only where it is predicted to do.</summary>
    private const double TrackerPromise = 4;

    private ReactionNetwork Network => context.Network;

    public Label All
    {
        get
        {
            var all = new int[profile.High.Length];
            for (int i = 0; i < all.Length; i++)
                all[i] = i;
            return new(all);
        }
    }

    /// <summary>The species that no closure can stand in for: those that events, rules and thresholds need, and reactants that may run out unseen by their law.</summary>
    public Label Least
    {
        get
        {
            var needed = Partition.MustBeSlow(Network, context.Problem.Reported);
            needed.AddRange(context.KeptSlow);
            for (int i = 0; i < Network.Species.Length; i++)
            {
                if (
                    Array.Exists(Network.Reactions, r =>
                        ReadsInSteps(r.Law, i)
                        || Array.Exists(r.Reactants, t =>
                            t.Species == i
                            && profile.Low[i] < t.Count + 10 + (profile.Span[i] / 4)
                            && MissingReactants.CanBeBlocked(r, t)
                        )
                    )
                )
                    needed.Add(i);
            }
            return new Label([]).With([.. needed.Distinct()]);
        }
    }

    /// <summary>Adds the species with few copies, fewest first.</summary>
    public Label First()
    {
        var (label, few) = (Least, new List<Axis>());
        for (int i = 0; i < Network.Species.Length; i++)
        {
            if (profile.High[i] <= FewCopies && Array.Exists(Network.Reactions, r => r.ChangeOf(i) != 0))
                few.Add(new(Network.Species[i].Name, profile.Width(i), 1));
        }
        foreach (var axis in few.OrderBy(axis => axis))
        {
            var wider = label.With(Network.IndexOf(axis.Name));
            var partition = new Partition(wider.ToCandidate(context, profile)!.Plan);
            double states = 1;
            for (int k = 0; k < partition.Axes; k++)
                states *= profile.Width(partition.Leader(k));
            if (states <= FirstStates && !(context.Options.ForbidsExact && partition.FastCount == 0))
                label = wider;
        }
        return label;
    }

    /// <summary>Whether every count of a label has enough copies, on average, that its distribution may be a smooth bell.</summary>
    public bool AreAllAmple(Label label) => Array.TrueForAll(label.Counts, count => profile.Mean[count] >= AmpleCopies);

    /// <summary>The number of counts on which these depend, themselves included.</summary>
    public int CountUpstream(int[] parts) => Upstream(parts).Where((feeds, i) => feeds || parts.Contains(i)).Count();

    /// <summary>Labels that go one step beyond <paramref name="label"/> for a target that has not converged.</summary>
    public List<Proposal> After(Label label, Target target)
    {
        int[] parts = target.Parts;
        double excess = target.Estimate / context.Options.Tolerance;
        var partition = new Partition(label.ToCandidate(context, profile)!.Plan);
        bool IsFast(int count) => partition.Counts[Array.IndexOf(partition.Names, context.NameOf(count))].IsFast;
        int[] fast = Array.FindAll(parts, IsFast);

        // The farther off the answer is, and the more labels have missed, the less likely that an observer will do.
        List<Proposal> proposals =
            fast.Length > 0 ? [new(label.With(fast), Math.Clamp(excess / 2, 8, 64) * (1 + target.Misses))] : [];
        foreach (int part in fast)
        {
            if (fast.Length > 1)
                proposals.Add(new(label.With(part), 2));
            if (Tracker(label, target) is { } tracker)
                proposals.Add(new(tracker, TrackerPromise));
            if (part < Network.Species.Length)
                AddObservers(label, part, proposals, 1, excess);
        }

        // What remains is the closure's error, or a mixture over something upstream.
        var upstream = Upstream(parts);
        for (int i = 0; i < Network.Species.Length; i++)
        {
            if (!upstream[i] || !IsFast(i) || Array.IndexOf(fast, i) >= 0)
                continue;
            proposals.Add(new(label.With(i), fast.Length == 0 ? 4 : 1));
            if (fast.Length == 0)
                AddObservers(label, i, proposals, 0.5, excess);
        }
        return proposals;
    }

    private static bool ReadsInSteps(Expr law, int species) =>
        law.ReadsVariables
        && (
            law.Op.IsStep() || law.Op == Op.Factorial
                ? law.Reads(species)
                : Array.Exists(law.Args, arg => ReadsInSteps(arg, species))
        );

    /// <summary>The label with a tracker in place of any tag, where narrow peaks are at fault and one can follow them. A clock resolves the sharpest better.</summary>
    private Label? Tracker(Label label, Target target)
    {
        if (
            target is not { TrackerSpacing: > 0, Parts: [var species] }
            || label.Timed >= 0
            || !context.Rules.HasShortcuts
        )
            return null;
        var tracked = new Label(label.Counts) { Tracked = species, TrackerSpacing = target.TrackerSpacing };
        return Observers.Of(tracked, context, profile) is null ? null : tracked;
    }

    private void AddObservers(Label label, int species, List<Proposal> proposals, double promise, double excess)
    {
        // A fit's error falls at least as fast as the tag's levels rise.
        int levels = label.Tagged == species
                ? (int)(Math.Clamp(1.2 * excess, 1.5, 3) * label.TagLevels)
                : (int)Math.Clamp(excess / 2.5, MinTagLevels, 4 * MinTagLevels),
            ticks = label.Timed == species ? 2 * label.Ticks : FirstTicks;
        levels =
            label.Tagged == species ? levels : (int)Math.Max(MinTagLevels, Math.Min(levels, profile.Span[species] / 4));
        if (3 * levels < profile.Span[species] && (label.Tagged < 0 || label.Tagged == species))
            proposals.Add(new(label with { Tagged = species, TagLevels = levels }, promise));
        if (
            ticks < MaxTicks
            && profile.Span[species] > 30
            && Network.Events.Length == 0
            && (label.Timed < 0 || label.Timed == species)
        )
            proposals.Add(new(label with { Timed = species, Ticks = ticks }, 2 * promise));
    }

    /// <summary>The species on which these counts depend, directly or not.</summary>
    private bool[] Upstream(int[] parts)
    {
        var reached = new bool[profile.High.Length];
        var pending = new List<int>(parts);
        for (int k = 0; k < pending.Count; k++)
        {
            foreach (var reaction in Network.Reactions)
            {
                if (reaction.ChangeOf(pending[k]) == 0 && reaction.Name != context.NameOf(pending[k]))
                    continue;
                foreach (
                    int read in (int[])
                        [.. reaction.Law.Variables(), .. Array.ConvertAll(reaction.Reactants, term => term.Species)]
                )
                {
                    if (!reached[read])
                        pending.Add(read);
                    reached[read] = true;
                }
            }
        }
        return reached;
    }
}
