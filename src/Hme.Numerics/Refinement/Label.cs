using Hme.Numerics.Partitioning;

namespace Hme.Numerics.Refinement;

/// <summary>A choice of what is slow: some counts, and at most one of each kind of <see cref="Observers"/>.</summary>
/// <param name="Counts">The slow counts, ascending.</param>
internal sealed record Label(int[] Counts)
{
    /// <summary>The fast species of which the label holds a coarse copy, or −1.</summary>
    public int Tagged { get; init; } = -1;

    /// <summary>The copy's size where the species is at its highest.</summary>
    public int TagLevels { get; init; }

    /// <summary>The fast species whose relaxation the clock times, or −1.</summary>
    public int Timed { get; init; } = -1;

    /// <summary>The clock's ticks in one relaxation time.</summary>
    public int Ticks { get; init; }

    /// <summary>The fast species whose rate equation the tracker follows, or −1.</summary>
    public int Tracked { get; init; } = -1;

    /// <summary>The distance between the tracker's levels, in Poisson deviations.</summary>
    public double TrackerSpacing { get; init; }

    public bool HasObservers => Tagged >= 0 || Timed >= 0 || Tracked >= 0;

    public string Key =>
        $"{string.Join(' ', Array.ConvertAll(Counts, i => $"{i}"))}/{Tagged} {TagLevels}/{Timed} {Ticks}/{Tracked} {TrackerSpacing}";

    public bool Holds(int count) => Array.IndexOf(Counts, count) >= 0;

    /// <summary>A species that joins the label needs its observers no more.</summary>
    public Label With(params int[] added)
    {
        var counts = new List<int>(Counts);
        counts.AddRange(Array.FindAll(added, count => !Holds(count)));
        counts.Sort();
        var wider = this with { Counts = [.. counts] };
        wider = wider.Holds(Tagged) ? wider with { Tagged = -1, TagLevels = 0 } : wider;
        wider = wider.Holds(Tracked) ? wider with { Tracked = -1, TrackerSpacing = 0 } : wider;
        return wider.Holds(Timed) ? wider with { Timed = -1, Ticks = 0 } : wider;
    }

    /// <summary>The plan for this label, with what is known of its window; null if an observer would see nothing.</summary>
    public Candidate? ToCandidate(SolveContext context, PilotStatistics pilot)
    {
        if (Observers.Of(this, context, pilot) is not { } observers)
            return null;

        // The narrowest counts lead, so that they become the label's axes and the wider ones follow from conservation.
        var counts = Counts.Select(count => new Axis(context.NameOf(count), pilot.Width(count), 1));
        List<Axis> axes = [.. counts.Concat(observers.Axes).OrderBy(axis => axis.Width)];
        var plan = context.NewPlan([.. axes.Select(axis => axis.Name)]) with
        {
            Network = observers.Network,
            Clock = observers.Clock,
            Widths = [.. axes.Select(axis => axis.Share < 1 ? 1 : (int)Math.Min(1e9, axis.Width))],
        };
        return new(this, plan, axes, observers.Rate, observers.Share);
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
    /// <summary>For a label of all counts, <see cref="ExactCosts.Window"/>.</summary>
    public (double States, double Share) Visited { get; init; } = (double.PositiveInfinity, 1);
}
