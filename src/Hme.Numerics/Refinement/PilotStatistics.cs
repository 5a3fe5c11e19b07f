using Hme.Numerics.Model;
using Hme.Numerics.Simulation;

namespace Hme.Numerics.Refinement;

/// <summary>What the pilot tells of each count: its range and its time scale. Counts are the species, then any reaction counters.</summary>
internal sealed class PilotStatistics
{
    /// <summary>A sample of n paths is farther than this / √n from the truth once in ten thousand times.</summary>
    private const double Implausible = 2.25;

    /// <summary>Averages over propensities use at most this many paths.</summary>
    private const int RatePaths = 48;

    private readonly CompiledSampler sampler;
    private readonly List<double[]>[] states;
    private readonly bool isSampled;

    public PilotStatistics(CompiledSampler sampler, List<double[]>[] states, bool isSampled, bool isComplete)
    {
        (this.sampler, this.states, this.isSampled, IsComplete) = (sampler, states, isSampled, isComplete);
        int count = sampler.Variables;
        (Low, High, Mean, Span, Flux) = (
            new double[count],
            new double[count],
            new double[count],
            new double[count],
            new double[Reactions.Length]
        );
        Array.Fill(Low, double.PositiveInfinity);
        for (int t = 0; t < states.Length; t++)
            Measure(t);
    }

    /// <summary>Whether the pilot reached the last time.</summary>
    public bool IsComplete { get; }

    /// <summary>The smallest value seen.</summary>
    public double[] Low { get; }

    public double[] High { get; }

    /// <summary>Averaged over time.</summary>
    public double[] Mean { get; }

    /// <summary>The widest range at one time.</summary>
    public double[] Span { get; }

    /// <summary>Each reaction's propensity, averaged over time.</summary>
    public double[] Flux { get; }

    /// <summary>Some states of the pilot, with their times and their propensities.</summary>
    public List<PilotState> States { get; } = [];

    public double JumpsPerPath => IsComplete ? Flux.Sum() * sampler.Problem.End : double.PositiveInfinity;

    public int SpeciesCount => sampler.Network.Species.Length;

    /// <summary>The number of true paths that reached the last time.</summary>
    public int SampledPaths => isSampled ? Paths : 0;

    public double[] Times => sampler.Problem.Times;

    private int Paths => states[0].Count;

    private Reaction[] Reactions => sampler.Network.Reactions;

    /// <summary>About how many values a window holds at one time: it reaches far into tails that a few paths miss.</summary>
    public double Width(int count) =>
        Span[count] <= 1 && High[count] <= 1
            ? Span[count] + 1
            : (Span[count] * (Paths < 200 ? 2 : 1.6)) + (Span[count] > 0 ? 4 : 1);

    /// <summary>The range of a count at one of <see cref="Times"/>.</summary>
    public double SpanAt(int time, int count) =>
        states[time].Max(state => state[count]) - states[time].Min(state => state[count]);

    /// <summary>Each path's counts at one of <see cref="Times"/>.</summary>
    public List<double[]> StatesAt(int time) => states[time];

    /// <summary>The share of paths that lie more than a standard deviation outside an answer's whole range.</summary>
    public double Strays(double time, Distribution answer, Expr quantity)
    {
        int t = Array.IndexOf(Times, time);
        if (!isSampled || t < 0)
            return 0;
        double low = answer.Quantile(1e-6) - answer.StandardDeviation;
        double high = answer.Quantile(Math.Max(0, answer.Above(answer.Min - 1) - 1e-6)) + answer.StandardDeviation;
        return states[t].FindAll(state => quantity.Evaluate(state, time) is var x && (x < low || x > high)).Count
            / (double)states[t].Count;
    }

    /// <summary>The rate at which one molecule is consumed.</summary>
    public double Decay(int species) => Turnover(species, -1) / Math.Max(Mean[species], 1e-3);

    /// <summary>Molecules made (+1) or consumed (−1) in a unit of time.</summary>
    public double Turnover(int species, int sign)
    {
        double sum = 0;
        for (int j = 0; j < Reactions.Length; j++)
            sum += Flux[j] * Math.Max(0, sign * Reactions[j].ChangeOf(species));
        return sum;
    }

    /// <summary>How much farther an answer is from the pilot's paths than chance explains.</summary>
    public double Disagreement(double time, Distribution answer, Expr quantity)
    {
        int t = Array.IndexOf(sampler.Problem.Times, time);
        if (!isSampled || t < 0)
            return 0;
        var tally = new Tally(answer.Species);
        foreach (var state in states[t])
            tally.Add(quantity.Evaluate(state, time));
        return Math.Max(0, answer.Distance(tally.ToDistribution(tally.Count)) - (Implausible / Math.Sqrt(tally.Count)));
    }

    /// <summary>
    /// A count that jumps by g keeps a comb of period g until other jumps wash it out, and no smooth fit shows that. This
    /// is the comb's height in the cumulative distribution, given the distribution's peak: peak × g/π × |E exp(2πi X/g)|.
    /// </summary>
    public double Comb(int species, double time, double peak, long spacing)
    {
        double height = 0;
        foreach (
            int period in Reactions
                .SelectMany(r => r.Change)
                .Select(term => Math.Abs(term.Count))
                .Where(size => size > spacing)
                .Distinct()
        )
        {
            height = Math.Max(height, peak / spacing * period / Math.PI * SampledComb(species, time, period));
            if (!Array.Exists(Reactions, r => Math.Abs(r.ChangeOf(species)) == period))
                continue;
            double washed = 0;
            foreach (var sampled in States)
            {
                for (int j = 0; j < Reactions.Length && sampled.Time <= time; j++)
                    washed +=
                        sampled.Weight
                        * sampler.Problem.End
                        * sampled.Rates[j]
                        * (1 - Math.Cos(Math.Tau * Reactions[j].ChangeOf(species) / period));
            }

            // Paths with fewer jumps than the average keep more of the comb.
            height = Math.Max(height, peak / spacing * period / Math.PI * Math.Exp(-washed / 2));
        }
        return height;
    }

    /// <summary>The comb that an answer leaves out. A time past the pilot's end counts as that end.</summary>
    public double Comb(int species, double time, Distribution answer, long spacing) =>
        answer.StandardDeviation > 0.01
            ? Comb(species, Math.Min(time, Times[^1]), answer.Probabilities.Max(), spacing)
            : 0;

    /// <summary>The pilot's own |E exp(2πi X/g)|, where chance cannot explain it. A source that runs dry washes nothing out, and a comb can be inherited.</summary>
    private double SampledComb(int species, double time, int period)
    {
        int t = Array.FindIndex(sampler.Problem.Times, sampled => sampled >= time);
        double cosine = 0,
            sine = 0,
            first = 0,
            spread = 0;
        for (int k = 0; isSampled && k < states[t].Count; k++)
        {
            double count = states[t][k][species];
            (cosine, sine, first) = (
                cosine + Math.Cos(Math.Tau * count / period),
                sine + Math.Sin(Math.Tau * count / period),
                k == 0 ? count : first
            );
            spread = Math.Max(spread, Math.Abs(count - first));
        }
        double length = double.Hypot(cosine, sine);
        return spread >= period && length > 3.5 * Math.Sqrt(states[t].Count) ? length / states[t].Count : 0;
    }

    private void Measure(int t)
    {
        var times = sampler.Problem.Times;
        double share =
            times.Length == 1 ? 1
            : t == 0 ? 0
            : (times[t] - times[t - 1]) / times[^1];
        for (int i = 0; i < Low.Length && states[t].Count > 0; i++)
        {
            double low = double.PositiveInfinity,
                high = double.NegativeInfinity;
            foreach (var state in states[t])
            {
                (low, high) = (Math.Min(low, state[i]), Math.Max(high, state[i]));
                Mean[i] += share * state[i] / states[t].Count;
            }
            (Low[i], High[i], Span[i]) = (
                Math.Min(Low[i], low),
                Math.Max(High[i], high),
                Math.Max(Span[i], high - low)
            );
        }
        int used = Math.Min(RatePaths, states[t].Count);
        for (int k = 0; k < used; k++)
        {
            var (state, rates) = (states[t][k * states[t].Count / used], new double[Reactions.Length]);
            for (int j = 0; j < rates.Length; j++)
            {
                rates[j] = Reactions[j].RateAt(state, times[t]);
                Flux[j] += share * rates[j] / used;
            }
            States.Add(new(times[t], share / used, state, rates));
        }
    }
}

/// <summary>A state of the pilot. The weights of all of them sum to 1 over paths and time.</summary>
internal sealed record PilotState(double Time, double Weight, double[] State, double[] Rates);
