using Hme.Numerics.Model;
using Hme.Numerics.Sparse;

namespace Hme.Numerics.Direct;

/// <summary>
/// Where molecules are only made one at a time, converted one to one, and lost, each moves by itself. A count is then a
/// Poisson count plus a binomial one for each species at the start, and their means decide all (Jahnke and Huisinga 2007).
/// </summary>
internal sealed class FirstOrderDistributions
{
    /// <summary>Terms below this share of the largest are left out.</summary>
    public const double Cutoff = 1e-16;

    private readonly WorkMeter work;

    /// <summary>The mean counts of the molecules that are made, or that start as Poisson counts.</summary>
    private readonly LinearMoments made;

    /// <summary>For each other species at the start, its count, and the chances of one of its molecules to be each species.</summary>
    private readonly List<(double Count, LinearMoments Chances)> started = [];

    public FirstOrderDistributions(ReactionNetwork network, StartDistribution start, WorkMeter work)
    {
        this.work = work;
        long[] counts = start.CountsIn(0, network);
        var means = new double[1 + counts.Length];
        means[0] = 1;
        for (int k = 0; k < start.PoissonSpecies.Length; k++)
            means[1 + network.IndexOf(start.PoissonSpecies[k])] = start.PoissonMeans[k];
        made = new(network, means, work);
        for (int i = 0; i < counts.Length; i++)
        {
            if (counts[i] == 0)
                continue;
            var one = new double[means.Length];
            one[1 + i] = 1;
            started.Add((counts[i], new(network, one, work)));
        }
    }

    public static bool Applies(ReactionNetwork network, StartDistribution start) =>
        start.States.Length == 1
        && LinearMoments.Applies(network)
        && Array.TrueForAll(network.Reactions, reaction => MovesOneMolecule(reaction, network.Species.Length));

    /// <inheritdoc cref="LinearMoments.AdvanceTo"/>
    public bool AdvanceTo(double time) =>
        made.AdvanceTo(time) && started.TrueForAll(own => own.Chances.AdvanceTo(time));

    public Distribution Of(int species, string name)
    {
        double mean = Math.Max(0, made.Mean(species));
        double variance = mean;
        work.Spend(300 * Math.Sqrt(mean));
        var (min, sum) = CountTerms.Around(Math.Floor(mean), k => made.Mean(species) / (k + 1), Cutoff);
        foreach (var (count, chances) in started)
        {
            double p = Math.Clamp(chances.Mean(species), 0, 1);
            if (p == 0)
                continue;
            mean += count * p;
            variance += count * p * (1 - p);
            work.Spend(300 * Math.Sqrt(count * p * (1 - p)));
            double mode = Math.Min(count, Math.Floor((count + 1) * p));
            var (first, terms) = CountTerms.Around(mode, k => (count - k) / (k + 1) * p / (1 - p), Cutoff);
            work.Spend(0.3 * terms.Length * sum.Length);
            var wider = new double[sum.Length + terms.Length - 1];
            for (int k = 0; k < sum.Length; k++)
                Vectors.AddScaled(wider.AsSpan(k), sum[k], terms);
            var (from, to) = StateSummaries.Trim(wider);
            min += first + from;
            sum = wider[from..to];
        }
        return new(name, min, sum, mean, Math.Sqrt(variance));
    }

    private static bool MovesOneMolecule(Reaction reaction, int species)
    {
        double[] weights = LinearMoments.Weights(reaction.Law, species);
        if (reaction.Change.Length == 0 || Array.TrueForAll(weights, weight => weight == 0))
            return true;
        int source = Array.Find(reaction.Change, term => term.Count < 0)?.Species ?? -1;
        for (int i = -1; i < species; i++)
        {
            if (i == source ? !(weights[1 + i] is > 0 and < double.PositiveInfinity) : weights[1 + i] != 0)
                return false;
        }
        return Array.TrueForAll(reaction.Change, term => term.Count == (term.Species == source ? -1 : 1))
            && reaction.Change.Length <= (source < 0 ? 1 : 2);
    }
}
