using Hme.Numerics.Model;

namespace Hme.Numerics.Refinement;

/// <summary>
/// Where one molecule of a fast species moves a quantity's rest point by Δ, the quantity's density has a comb of period Δ,
/// which no smooth fit shows. Its height in the cumulative distribution is the density × Δ/π × |E exp(2πi X/Δ)|.
/// </summary>
internal sealed class DrivenComb
{
    /// <summary>The integral of (1 − cos 2πu) / u from 0 to 1: how much each exit in one relaxation time damps the comb.</summary>
    private const double DampingPerExit = 2.44;

    /// <summary>A comb that is damped by more than this exponent at the mean state is not looked for in others.</summary>
    private const double MostDamping = 40;

    /// <summary>A shorter period is that of the counts themselves.</summary>
    private const double LeastPeriod = 2;

    private const int MostStates = 64;

    /// <summary>The formula leaves out higher harmonics.</summary>
    private const double Margin = 1.5;

    private readonly List<(double Time, double Count, double Height)> teeth = [];

    /// <param name="context">The question.</param>
    /// <param name="attempt">A solve whose fast species may drive the comb.</param>
    /// <param name="quantity">A linear formula in the species.</param>
    /// <param name="times">The output times to examine.</param>
    public DrivenComb(SolveContext context, Attempt attempt, Expr quantity, double[] times)
    {
        var network = context.Network;
        var pilot = context.Pilot;
        bool IsFast(int species) => attempt.Compiled.Partition.Counts[species].IsFast;
        var fast = network.With(
            reactions: Array.FindAll(network.Reactions, r => r.Change.All(term => IsFast(term.Species)))
        );
        var catalysts = fast.Reactions.SelectMany(r => r.Law.Variables().Where(i => r.ChangeOf(i) == 0)).Distinct();
        foreach (int driver in catalysts.Where(i => IsFast(i) && !quantity.Reads(i)))
        {
            foreach (double time in times.Where(time => time > 0))
            {
                var response = new FastResponse(fast, [driver], quantity, time);
                if (!(Tooth(response.At(pilot.Mean)) is { Damping: < MostDamping }))
                    continue;
                var sampled = pilot.StatesAt(Array.FindIndex(pilot.Times, t => t >= time));
                foreach (double[] state in sampled.Take(MostStates))
                {
                    if (Tooth(response.At(state)) is var (rest, period, damping))
                        teeth.Add((time, rest, period / Math.PI * Math.Exp(-damping)));
                }
            }
        }
    }

    public double Height(double time, Distribution answer) =>
        Margin
        * teeth
            .Where(tooth => tooth.Time == time)
            .Select(tooth => tooth.Height * answer.Probability((long)Math.Round(tooth.Count)))
            .DefaultIfEmpty()
            .Max();

    private static (double Count, double Period, double Damping)? Tooth(RestState? state)
    {
        if (state?.Shifts.MaxBy(shift => shift.Flux) is not { } usual)
            return null;
        double period = Math.Abs(usual.Rest - state.Rest);
        double byNoise = 2 * Math.PI * Math.PI * state.Fano * Math.Max(1, Math.Abs(state.Rest)) / (period * period);
        return period < LeastPeriod ? null : (state.Rest, period, byNoise + (DampingPerExit * state.Exits));
    }
}
