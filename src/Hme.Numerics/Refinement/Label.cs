using Hme.Numerics.Model;
using Hme.Numerics.Partitioning;

namespace Hme.Numerics.Refinement;

/// <summary>
/// A choice of what is slow: some counts, and at most one tag and one clock. Tag and clock are observers: they are added
/// to the network as species that no law of the model reads, so they change no species' distribution.
/// </summary>
/// <param name="Counts">The slow counts, ascending.</param>
internal sealed record Label(int[] Counts)
{
    /// <summary>No identifier of a model can hold a space.</summary>
    private const string TagName = "tag of ",
        ClockName = "clock of ";

    /// <summary>A tag that began so many relaxation times ago has missed 2% of the molecules.</summary>
    private const double TagRelaxations = 4;

    /// <summary>The fast species of which the label holds a coarse copy, or −1.</summary>
    public int Tagged { get; init; } = -1;

    /// <summary>The copy's size where the species is at its highest.</summary>
    public int TagLevels { get; init; }

    /// <summary>The fast species whose relaxation the clock times, or −1.</summary>
    public int Timed { get; init; } = -1;

    /// <summary>The clock's ticks in one relaxation time.</summary>
    public int Ticks { get; init; }

    public string Key =>
        $"{string.Join(' ', Array.ConvertAll(Counts, i => $"{i}"))}/{Tagged} {TagLevels}/{Timed} {Ticks}";

    public bool Holds(int count) => Array.IndexOf(Counts, count) >= 0;

    /// <summary>A species that joins the label needs its observers no more.</summary>
    public Label With(params int[] added)
    {
        var counts = new List<int>(Counts);
        counts.AddRange(Array.FindAll(added, count => !Holds(count)));
        counts.Sort();
        var wider = this with { Counts = [.. counts] };
        wider = wider.Holds(Tagged) ? wider with { Tagged = -1, TagLevels = 0 } : wider;
        return wider.Holds(Timed) ? wider with { Timed = -1, Ticks = 0 } : wider;
    }

    /// <summary>The plan for this label, with what is known of its window; null if an observer would see nothing.</summary>
    public Candidate? ToCandidate(SolveContext context, PilotStatistics profile)
    {
        var network = context.Network;
        var (species, reactions) = (new List<Species>(network.Species), new List<Reaction>(network.Reactions));
        var axes = new List<Axis>(
            Array.ConvertAll(Counts, count => new Axis(context.NameOf(count), profile.Width(count), 1))
        );
        Clock? clock = null;
        double rate = 0;
        var watch = ObserverTimes.Of(context, Memory(profile));
        if (Tagged >= 0 && !AddTag(network, profile, watch, species, reactions, axes, ref rate))
            return null;
        if (Timed >= 0 && (clock = AddClock(network, profile, watch, species, reactions, axes, ref rate)) is null)
            return null;

        // The narrowest counts lead, so that they become the label's axes and the wider ones follow from conservation.
        axes = [.. axes.OrderBy(axis => axis)];
        var observed = network.With(species: [.. species], reactions: [.. reactions]);
        var plan = context.NewPlan([.. axes.ConvertAll(axis => axis.Name)]) with
        {
            Network = observed,
            Clock = clock,
            Widths = new int[axes.Count],
        };
        for (int i = 0; i < axes.Count; i++)
            plan.Widths[i] = axes[i].Share < 1 ? 1 : (int)Math.Min(1e9, axes[i].Width);
        return new(this, plan, axes, rate, watch.Share);
    }

    /// <summary>How long before an output the observers must begin: until the tag has caught up, and the clock can have run out.</summary>
    private double Memory(PilotStatistics profile) =>
        Tagged < 0 && Timed < 0
            ? double.PositiveInfinity
            : Math.Max(
                Tagged < 0 ? 0 : TagRelaxations / profile.Decay(Tagged),
                Timed < 0 ? 0 : (1 + ClockRelaxations(profile)) / profile.Decay(Timed)
            );

    /// <summary>After so many relaxation times, no molecule is left of those that there were.</summary>
    private double ClockRelaxations(PilotStatistics profile) => Math.Log(2 + profile.Span[Timed]);

    /// <summary>The copy is born with a small share of the species' births and decays as fast as the species does.</summary>
    private bool AddTag(
        ReactionNetwork network,
        PilotStatistics profile,
        ObserverTimes watch,
        List<Species> species,
        List<Reaction> reactions,
        List<Axis> axes,
        ref double rate
    )
    {
        double share = TagLevels / profile.High[Tagged],
            decay = profile.Decay(Tagged);
        if (profile.Turnover(Tagged, 1) == 0)
            return false;
        int tag = species.Count;
        species.Add(new(TagName + species[Tagged].Name, 0));
        foreach (var source in Array.FindAll(network.Reactions, r => r.ChangeOf(Tagged) > 0))
            reactions.Add(
                new(
                    $"{species[tag].Name} by {source.Name}",
                    source.Reactants,
                    [new(tag, 1)],
                    share * source.ChangeOf(Tagged) * source.Law * watch.IsOn
                )
            );
        reactions.Add(new($"{species[tag].Name} decays", [new(tag, 1)], [new(tag, -1)], decay * Expr.Variable(tag)));
        axes.Add(new(species[tag].Name, (share * profile.Width(Tagged)) + (4 * Math.Sqrt(TagLevels)), 1));
        rate += (TagLevels * decay) + (2 * share * profile.Turnover(Tagged, 1));
        return true;
    }

    /// <summary>The clock is reset when a slow species that drives the timed one changes, and ticks only in slow states that outlast its relaxation.</summary>
    private Clock? AddClock(
        ReactionNetwork network,
        PilotStatistics profile,
        ObserverTimes watch,
        List<Species> species,
        List<Reaction> reactions,
        List<Axis> axes,
        ref double rate
    )
    {
        double decay = profile.Decay(Timed),
            turnover = profile.Turnover(Timed, 1) + profile.Turnover(Timed, -1),
            lasting = 0;
        var (drive, resetRate, resets) = (Expr.Zero, Expr.Zero, new List<int>());
        for (int j = 0; j < network.Reactions.Length; j++)
            drive +=
                profile.Flux[j] * Math.Abs(network.Reactions[j].ChangeOf(Timed)) > 0.1 * turnover
                    ? network.Reactions[j].Law
                    : 0;
        for (int j = 0; j < network.Reactions.Length; j++)
        {
            if (!Array.Exists(network.Reactions[j].Change, term => Holds(term.Species) && drive.Reads(term.Species)))
                continue;
            resets.Add(j);
            resetRate += network.Reactions[j].Law.ReadsTime
                ? profile.Flux[j]
                : network.Reactions[j].Law.Substitute(i => Holds(i) ? Expr.Variable(i) : profile.Mean[i]);
        }
        var lasts = Expr.Make(Op.Less, resetRate, decay * Math.Sqrt(Ticks / 3.0));
        foreach (var sampled in profile.States)
            lasting += sampled.Weight * lasts.Evaluate(sampled.State, 0);
        if (resets.Count == 0 || lasting < 0.02 || decay == 0)
            return null;
        int clock = species.Count;
        double levels = Math.Ceiling(Ticks * ClockRelaxations(profile));
        species.Add(new(ClockName + species[Timed].Name, 0));
        reactions.Add(
            new(
                $"{species[clock].Name} ticks",
                [],
                [new(clock, 1)],
                Ticks * decay * lasts * Expr.Make(Op.Less, Expr.Variable(clock), levels) * watch.IsOn
            )
        );
        if (watch.Share < 1)
        {
            var hasRun = Expr.Make(Op.Less, 0, Expr.Variable(clock));
            reactions.Add(
                new(
                    $"{species[clock].Name} runs back",
                    [new(clock, 1)],
                    [new(clock, -1)],
                    Ticks * decay * hasRun * (1 - watch.IsOn)
                )
            );
        }
        axes.Add(new(species[clock].Name, levels, Math.Min(0.99, lasting / 2)));
        rate += Ticks * decay;
        return new(clock, [.. resets]);
    }
}

/// <summary>One slow name, how many values it holds, and the share of the other axes' states in which it has more than one.</summary>
internal sealed record Axis(string Name, double Width, double Share) : IComparable<Axis>
{
    public int CompareTo(Axis? other) => Width.CompareTo(other?.Width ?? 0);
}

/// <summary>A label as a plan, with the jump rate that its observers add and the share of the time in which they run.</summary>
internal sealed record Candidate(Label Label, Plan Plan, List<Axis> Axes, double ObserverRate, double ObservedShare)
{
    /// <summary>For a label of all counts, <see cref="DirectCosts.Window"/>.</summary>
    public (double States, double Share) Visited { get; init; } = (double.PositiveInfinity, 1);
}
