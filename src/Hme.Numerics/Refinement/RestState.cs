namespace Hme.Numerics.Refinement;

/// <summary>A slow jump that moves a fast quantity's rest point.</summary>
/// <param name="Flux">Probability for each unit of time.</param>
/// <param name="Rest">The new rest point.</param>
internal sealed record RestShift(double Flux, double Rest);

/// <summary>One or more slow states in which a fast quantity relaxes towards one point.</summary>
/// <param name="Probability">Of the slow states.</param>
/// <param name="Mean">The quantity's conditional mean.</param>
/// <param name="Variance">Its conditional variance.</param>
/// <param name="Rest">Where it would settle.</param>
/// <param name="Decay">The rate at which it relaxes.</param>
/// <param name="Fano">Its variance at rest, over its size.</param>
/// <param name="Shifts">The ways out.</param>
internal sealed record RestState(
    double Probability,
    double Mean,
    double Variance,
    double Rest,
    double Decay,
    double Fano,
    RestShift[] Shifts
)
{
    /// <summary>A rest point that moves more often in one relaxation time gathers no peak.</summary>
    private const double MostExits = 6;

    /// <summary>How often the rest point moves in one relaxation time.</summary>
    public double Exits { get; } = Shifts.Sum(shift => shift.Flux) / (Probability * Decay);

    public bool MayPeak => Exits < MostExits;

    /// <summary>The states that were joined in this one.</summary>
    private RestState[] Members { get; init; } = [];

    /// <summary>Joins states whose rest points lie within half a Poisson deviation.</summary>
    public static RestState[] Merge(IEnumerable<RestState> states) =>
        [.. states.GroupBy(state => BinOf(state.Rest)).Select(alike => Joined([.. alike]))];

    /// <summary>Those of the joined states that have at least so many <see cref="Exits"/>; null if there are none.</summary>
    public RestState? From(double exits) =>
        exits == 0 ? this
        : Array.FindAll(Members, member => member.Exits >= exits) is { Length: > 0 } kept ? Joined(kept)
        : null;

    private static double BinOf(double rest) => Math.CopySign(Math.Round(4 * Math.Sqrt(Math.Abs(rest))), rest) + 0.0;

    private static RestState Joined(RestState[] states)
    {
        double probability = states.Sum(state => state.Probability);
        double Average(Func<RestState, double> value) => states.Sum(s => s.Probability * value(s)) / probability;
        double mean = Average(state => state.Mean);
        double rest = Average(state => state.Rest);
        var shifts = states
            .SelectMany(state => state.Shifts)
            .GroupBy(shift => BinOf(shift.Rest))
            .Where(alike => alike.Key != BinOf(states[0].Rest))
            .Select(alike => alike.First() with { Flux = alike.Sum(shift => shift.Flux) });
        return new(
            probability,
            mean,
            Average(state => state.Variance + Math.Pow(state.Mean - mean, 2)),
            rest,
            Average(state => state.Decay),
            Average(state => state.Fano),
            [.. shifts]
        )
        {
            Members = states,
        };
    }
}
