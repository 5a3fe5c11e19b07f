using Hme.Numerics.Model;
using Hme.Numerics.Partitioning;

namespace Hme.Numerics.Refinement;

/// <summary>
/// Adds a label's tag, clock and tracker to a network. They are species that no law of the model reads, so they change no
/// species' distribution. Their names hold a space, which no identifier of a model can.
/// </summary>
internal sealed class Observers
{
    /// <summary>A tag or a tracker that began so many relaxation times ago has missed 2% of the molecules.</summary>
    private const double RelaxationsToCatchUp = 4;

    /// <summary>A clock with one tick in a relaxation time leaves about the error of a tracker with this spacing.</summary>
    private const double ClockSpacing = 1.5;

    private readonly Label label;
    private readonly SolveContext context;
    private readonly ReactionNetwork network;
    private readonly PilotStatistics pilot;
    private readonly ObserverTimes times;
    private readonly List<Species> species;
    private readonly List<Reaction> reactions;

    private Observers(Label label, SolveContext context, PilotStatistics pilot)
    {
        this.label = label;
        this.context = context;
        this.pilot = pilot;
        network = context.Network;
        species = [.. network.Species];
        reactions = [.. network.Reactions];
        times = ObserverTimes.Of(context, Memory());
    }

    public ReactionNetwork Network => network.With(species: [.. species], reactions: [.. reactions]);

    public List<Axis> Axes { get; } = [];

    public Clock? Clock { get; private set; }

    /// <summary>The rate of the jumps that they add.</summary>
    public double Rate { get; private set; }

    /// <summary>The share of the time in which they run.</summary>
    public double Share => times.Share;

    /// <summary>After so many relaxation times, no molecule is left of those that there were.</summary>
    private double ClockRelaxations => Math.Log(2 + pilot.Span[label.Timed]);

    /// <summary>Null if an observer would see nothing.</summary>
    public static Observers? Of(Label label, SolveContext context, PilotStatistics pilot)
    {
        var observers = new Observers(label, context, pilot);
        bool sees =
            (label.Tagged < 0 || observers.AddTag(label.Tagged))
            && (label.Timed < 0 || observers.AddClock(label.Timed))
            && (label.Tracked < 0 || observers.AddTracker(label.Tracked));
        return sees ? observers : null;
    }

    /// <summary>That of the observer which follows a species most closely.</summary>
    public static Resolution ResolutionOf(int species, Label label, SolveContext context) =>
        species == label.Tracked ? new(label.TrackerSpacing)
        : species == label.Timed
            ? new(ClockSpacing / Math.Pow(label.Ticks, 0.25), MostExitsTimed(label, context), LeastRest: 1)
        : species == label.Tagged ? new(Math.Sqrt(context.Pilot.High[species] / label.TagLevels))
        : Resolution.None;

    /// <summary>A clock ticks in the slow states that are left less often than this in one relaxation time.</summary>
    private static double MostExitsTimed(Label label, SolveContext context) =>
        context.Rules.TimedExits * Math.Sqrt(label.Ticks / 3.0);

    /// <summary>How long before an output they must begin: until tag and tracker have caught up, and the clock can have run out.</summary>
    private double Memory()
    {
        double memory = label.Timed < 0 ? 0 : (1 + ClockRelaxations) / pilot.Decay(label.Timed);
        foreach (int followed in (int[])[label.Tagged, label.Tracked])
            memory = followed < 0 ? memory : Math.Max(memory, RelaxationsToCatchUp / pilot.Decay(followed));
        return label.HasObservers ? memory : double.PositiveInfinity;
    }

    /// <summary>The copy is born with a small share of the species' births and decays as fast as the species does.</summary>
    private bool AddTag(int tagged)
    {
        if (pilot.Turnover(tagged, 1) == 0)
            return false;
        double share = label.TagLevels / pilot.High[tagged];
        double decay = pilot.Decay(tagged);
        var (tag, name) = (species.Count, $"tag of {species[tagged].Name}");
        species.Add(new(name, 0));
        foreach (var source in Array.FindAll(network.Reactions, r => r.ChangeOf(tagged) > 0))
        {
            var law = share * source.ChangeOf(tagged) * source.Law * times.IsOn;
            reactions.Add(new($"{name} by {source.Name}", source.Reactants, [new(tag, 1)], law));
        }
        reactions.Add(new($"{name} decays", [new(tag, 1)], [new(tag, -1)], decay * Expr.Variable(tag)));
        Axes.Add(new(name, (share * pilot.Width(tagged)) + (4 * Math.Sqrt(label.TagLevels)), 1));
        Rate += (label.TagLevels * decay) + (2 * share * pilot.Turnover(tagged, 1));
        return true;
    }

    /// <summary>The clock is reset when a slow species that drives the timed one changes, and ticks only in slow states that outlast its relaxation.</summary>
    private bool AddClock(int timed)
    {
        double decay = pilot.Decay(timed);
        var (resets, resetRate) = Resets(timed);
        var lasts = Expr.Make(Op.Less, resetRate, decay * MostExitsTimed(label, context));
        double lasting = 0;
        foreach (var sampled in pilot.States)
            lasting += sampled.Weight * lasts.Evaluate(sampled.State, 0);
        if (resets.Length == 0 || lasting < 0.02 || decay == 0)
            return false;
        var (clock, name) = (species.Count, $"clock of {species[timed].Name}");
        double levels = Math.Ceiling(label.Ticks * ClockRelaxations);
        double rate = label.Ticks * decay;
        species.Add(new(name, 0));
        var hasRoom = Expr.Make(Op.Less, Expr.Variable(clock), levels);
        reactions.Add(new($"{name} ticks", [], [new(clock, 1)], rate * lasts * hasRoom * times.IsOn));
        if (times.Share < 1)
        {
            var hasRun = Expr.Make(Op.Less, 0, Expr.Variable(clock));
            reactions.Add(
                new($"{name} runs back", [new(clock, 1)], [new(clock, -1)], rate * hasRun * (1 - times.IsOn))
            );
        }
        Axes.Add(new(name, levels, Math.Min(0.99, lasting / 2)));
        Rate += rate;

        // The side splits reactions, whose firings could then not be counted.
        bool hasSide = context.Rules.HasShortcuts && context.Problem.Counters.Length == 0;
        Clock = new(clock, hasSide ? [.. resets, .. AddSide(timed, resets, lasts)] : resets);
        return true;
    }

    /// <summary>
    /// Paths of one age come from above the rest point and from below, and no fit holds both peaks. The side is 1 for the first.
    /// Each reset is split into reactions that leave the side, raise it and lower it, of which one is on. Returns the new ones.
    /// </summary>
    private List<int> AddSide(int timed, int[] resets, Expr lasts)
    {
        var drift = network.Reactions.Aggregate(Expr.Zero, (sum, r) => sum + (r.ChangeOf(timed) * r.Law));
        var (side, name) = (species.Count, $"side of {species[timed].Name}");
        species.Add(new(name, 0));
        Axes.Add(Axes[^1] with { Name = name, Width = 2 });
        var added = new List<int>();
        foreach (int j in resets)
        {
            var reset = reactions[j];
            Expr After(Expr formula) =>
                formula.Substitute(i => Expr.Variable(i) + (label.Holds(i) ? reset.ChangeOf(i) : 0));
            bool lowersRest = After(drift).Evaluate(pilot.Mean, 0) < drift.Evaluate(pilot.Mean, 0);
            var becomes = lowersRest ? After(lasts) * times.IsOn : 0;
            Expr Law(int step) => reset.Law * Expr.Make(Op.Equal, Expr.Variable(side) + step, becomes);
            reactions[j] = reset with { Law = Law(0) };
            foreach (int step in lowersRest ? (int[])[-1, 1] : [-1])
            {
                added.Add(reactions.Count);
                string how = step > 0 ? "raises" : "lowers";
                reactions.Add(
                    new(
                        $"{reset.Name} {how} the {name}",
                        reset.Reactants,
                        [.. reset.Change, new(side, step)],
                        Law(step)
                    )
                );
            }
        }
        return added;
    }

    /// <summary>The reactions that change a slow species which drives the timed one, and their total rate.</summary>
    private (int[] Reactions, Expr Rate) Resets(int timed)
    {
        double turnover = pilot.Turnover(timed, 1) + pilot.Turnover(timed, -1);
        var drive = Expr.Zero;
        foreach (var (j, reaction) in network.Reactions.Index())
            drive += pilot.Flux[j] * Math.Abs(reaction.ChangeOf(timed)) > 0.1 * turnover ? reaction.Law : 0;
        var resets = new List<int>();
        var rate = Expr.Zero;
        foreach (var (j, reaction) in network.Reactions.Index())
        {
            if (!Array.Exists(reaction.Change, term => label.Holds(term.Species) && drive.Reads(term.Species)))
                continue;
            resets.Add(j);
            rate += reaction.Law.ReadsTime ? pilot.Flux[j] : reaction.Law.Substitute(SlowOrMean);
        }
        return ([.. resets], rate);
    }

    /// <summary>
    /// The tracker steps along the species' rate equation, and has no noise of its own once that is at rest. Level n stands
    /// for the count (n × spacing / 2)². The equation must read no other fast species.
    /// </summary>
    private bool AddTracker(int tracked)
    {
        var own = Array.FindAll(network.Reactions, r =>
            r.ChangeOf(tracked) != 0 && !Array.Exists(r.Change, term => label.Holds(term.Species))
        );
        bool IsKnown(int i) => i == tracked || label.Holds(i) || pilot.Low[i] == pilot.High[i];
        double decay = pilot.Decay(tracked);
        if (decay == 0 || !Array.TrueForAll(own, r => Array.TrueForAll(r.Law.Variables(), IsKnown)))
            return false;
        var (tracker, name) = (species.Count, $"tracker of {species[tracked].Name}");
        var level = Expr.Variable(tracker);
        double spacing = label.TrackerSpacing;
        Expr LevelsPerTime(Expr at)
        {
            var count = spacing * spacing / 4 * at * at;
            var drift = Expr.Zero;
            foreach (var reaction in own)
                drift +=
                    reaction.ChangeOf(tracked) * reaction.Law.Substitute(i => i == tracked ? count : SlowOrMean(i));
            return drift / (spacing * spacing / 2 * at);
        }

        // The first levels lie so close that the true speed through them would make the equations stiff.
        double levels = 2 * Math.Sqrt(pilot.High[tracked]) / spacing;
        double fastest = 1.5 * decay * levels;
        var rises = Expr.Make(Op.Min, fastest, Expr.Make(Op.Max, 0, LevelsPerTime(level + 0.5)));
        var falls = Expr.Make(Op.Max, 0, -LevelsPerTime(level - 0.5)) * Expr.Make(Op.Less, 0, level);
        species.Add(new(name, (long)Math.Round(2 * Math.Sqrt(context.MeanField.Start[tracked]) / spacing)));
        reactions.Add(new($"{name} rises", [], [new(tracker, 1)], rises * times.IsOn));
        falls = (falls * times.IsOn) + (decay * level * (1 - times.IsOn));
        reactions.Add(new($"{name} falls", [new(tracker, 1)], [new(tracker, -1)], falls));
        Axes.Add(new(name, levels, 1));
        Rate += decay * levels / 2;
        return true;
    }

    private Expr SlowOrMean(int count) => label.Holds(count) ? Expr.Variable(count) : pilot.Mean[count];
}
