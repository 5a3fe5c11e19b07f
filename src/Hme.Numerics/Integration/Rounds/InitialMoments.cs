using Hme.Numerics.Equations;
using Hme.Numerics.Partitioning;

namespace Hme.Numerics.Integration;

/// <summary>Turns the start distribution into partial moments. A Poisson count in the label is spread over states; a fast one only gives its moments.</summary>
internal sealed class InitialMoments
{
    private const int MaxSeeds = 5_000_000;

    private readonly CompiledPlan compiled;
    private readonly List<AddedMoments> seeds = [];

    /// <summary>The Poisson mean of each coordinate, the label's first; 0 for a certain one.</summary>
    private readonly double[] means;

    public InitialMoments(CompiledPlan compiled)
    {
        this.compiled = compiled;
        var (partition, start) = (compiled.Partition, compiled.Plan.Start);
        means = new double[partition.Axes + partition.FastCount];
        for (int k = 0; k < means.Length; k++)
            means[k] = Array.IndexOf(start.PoissonSpecies, partition.Names[partition.Leader(k)]) is >= 0 and var i
                ? start.PoissonMeans[i]
                : 0;
        var points = Array.ConvertAll(partition.Starts, partition.Locate);
        Reference = new double[partition.FastCount];
        for (int i = 0; i < Reference.Length; i++)
        {
            double mean = means[partition.Axes + i];
            for (int row = 0; row < points.Length; row++)
                mean += start.Probabilities[row] * points[row].Fast[i];
            Reference[i] = Math.Round(mean);
        }
        for (int row = 0; row < points.Length; row++)
            Spread(points[row].Label, 0, start.Probabilities[row], Moments(points[row]));
    }

    public double[] Reference { get; }

    public AddedMoments[] Seeds => [.. seeds];

    /// <summary>The Poisson tails that were cut off.</summary>
    public double Lost { get; private set; }

    /// <summary>E[(offset + N − mean)^n] for a Poisson count N, whose cumulants all equal its mean.</summary>
    private static double Moment(int n, double offset, double mean)
    {
        double moment = n == 0 ? 1 : offset * Moment(n - 1, offset, mean);
        for (int k = 1; k < n && mean > 0; k++)
            moment += Monomial.Binomial(n - 1, k) * mean * Moment(n - 1 - k, offset, mean);
        return moment;
    }

    private double[] Moments(LatticePoint point)
    {
        var moments = new double[compiled.Layout.Moments.Length];
        for (int m = 0; m < moments.Length; m++)
        {
            moments[m] = 1;
            for (int i = 0; i < Reference.Length; i++)
            {
                double mean = means[compiled.Partition.Axes + i];
                moments[m] *= Moment(compiled.Layout.Moments[m].Powers[i], point.Fast[i] + mean - Reference[i], mean);
            }
        }
        return moments;
    }

    private void Spread(int[] label, int axis, double probability, double[] moments)
    {
        while (axis < label.Length && means[axis] == 0)
            axis++;
        if (axis == label.Length)
        {
            var partial = new double[moments.Length];
            for (int m = 0; m < partial.Length; m++)
                partial[m] = probability * moments[m];
            seeds.Add(new((int[])label.Clone(), partial));
            if (seeds.Count > MaxSeeds)
                throw new ModelException(
                    $"The start distribution covers more than {MaxSeeds} slow states. Name fewer species in --slow."
                )
                {
                    IsSizeLimit = true,
                };
            return;
        }
        double mean = means[axis],
            reach = (9 * Math.Sqrt(mean)) + 20,
            left = probability;
        if (mean + reach > 1 << 30)
            throw new ModelException($"A Poisson start has more than {1 << 30} copies, too many for a slow species.")
            {
                IsSizeLimit = true,
            };
        for (label[axis] = (int)Math.Max(0, mean - reach); label[axis] < mean + reach; label[axis]++)
        {
            double share = probability * MathNet.Numerics.Distributions.Poisson.PMF(mean, label[axis]);
            if (share < compiled.Layout.Inert / 10)
                continue;
            left -= share;
            Spread(label, axis + 1, share, moments);
        }
        Lost += Math.Max(0, left);
    }
}
