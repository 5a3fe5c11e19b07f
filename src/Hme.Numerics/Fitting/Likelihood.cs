using Hme.Numerics.Direct;
using Hme.Numerics.Sparse;

namespace Hme.Numerics.Fitting;

/// <summary>How well a likelihood is to be computed.</summary>
/// <param name="Error">What the states left out may add to the log-likelihood.</param>
/// <param name="VaryingSteps">See <see cref="DirectAccuracy"/>.</param>
/// <param name="IsFinal">Whether to check the laws, look for other basins, and spare no work on the tails.</param>
/// <param name="IsSearch">Whether the point may be far from the data. Then a cell whose probability underflows counts as a constant.</param>
internal sealed record LikelihoodAccuracy(
    double Error,
    double VaryingSteps,
    bool IsFinal = false,
    bool IsSearch = false
);

/// <summary>
/// The log-likelihood of snapshot counts, as a function of the parameters' logarithms. A cell's probability is off by at
/// most the probability that left the state set, so the set grows until that is small beside every cell's own.
/// </summary>
internal sealed class Likelihood
{
    /// <summary>Near the smallest positive double. A cell with less probability cannot be told from an impossible one.</summary>
    private const double Smallest = 1e-295;

    /// <summary>While a cell has no probability, the set grows by so many orders of magnitude at a time.</summary>
    private const double Deeper = 1e-40;

    /// <summary>The loss at which moments are compared.</summary>
    private const double MomentsLoss = 1e-3;

    /// <summary>A mean is matched as if it were known to this share, and a second moment to twice it.</summary>
    private const double MomentsPrecision = 0.1;

    /// <summary>In a sparse table a pattern's probability is this share of its frequency by chance, even at the maximum.</summary>
    private const double ChanceShortfall = 0.05;

    /// <summary>The step in a logarithm, for parameters that the sensitivity equations do not cover.</summary>
    private const double DifferenceStep = 1e-4;

    private readonly FitModel model;
    private readonly ConditionSolver[] conditions;
    private readonly Capture capture;
    private readonly double cells;
    private double loss = 1e-8;

    public Likelihood(FitModel model, CellGroup group, WorkMeter work)
    {
        this.model = model;
        capture = new(model.Settings.Capture);
        cells = group.Cells;
        conditions = [.. group.ByCondition().Select(alike => new ConditionSolver(model, alike, work))];
    }

    public int States => conditions.Sum(condition => condition.States);

    public long Steps => conditions.Sum(condition => condition.Steps);

    public bool HasVaryingRates => Array.Exists(conditions, condition => condition.HasVaryingRates);

    /// <summary>The error of the last value, apart from that of steps through varying rates.</summary>
    public double Error { get; private set; }

    /// <summary>The cells with the least probability at the last values, and their sample.</summary>
    public (CellSample Sample, CountPattern Pattern)? Rarest { get; private set; }

    public List<Finding> Findings => [.. conditions.SelectMany(condition => condition.Findings)];

    public void Reset()
    {
        Array.ForEach(conditions, condition => condition.Reset());
        loss = 1e-8;
    }

    /// <summary>The distributions at the last values, sample by sample, as they are seen.</summary>
    public Distribution[] Fitted() =>
        [
            .. from condition in conditions
            from sample in Enumerable.Range(0, condition.Samples.Length)
            from species in Enumerable.Range(0, model.Settings.Observed.Length)
            select capture.Seen(condition.Marginal(sample, species)),
        ];

    /// <summary>The value is −∞ if a cell has no probability. The curvature is the sum of the outer products of the cells' scores.</summary>
    public Evaluation At(double[] logs, LikelihoodAccuracy accuracy, bool withGradient = true)
    {
        var rows = Derived(logs, withGradient, (values, derived) => Probabilities(values, derived, accuracy));
        var result = new Evaluation(logs, 0, new double[logs.Length], new(logs.Length));
        double value = 0;
        foreach (var (weight, share, row) in rows)
        {
            bool underflows = !(row[0] > Smallest);
            if (underflows && !accuracy.IsSearch)
                return result with { Value = double.NegativeInfinity };
            value += weight * Math.Log(underflows ? Smallest : row[0]);
            if (underflows)
                continue;
            double curvature = accuracy.IsSearch ? weight * DevianceWeight(row[0] / share) : weight;
            result.Add(row.AsSpan(1), weight / row[0], Math.Sqrt(curvature) / row[0]);
        }
        return result with { Value = value };
    }

    /// <summary>
    /// A Gaussian log-likelihood of the logarithms of the samples' first two factorial moments. It is finite however far the
    /// model is from the data.
    /// </summary>
    public Evaluation OfMoments(double[] logs)
    {
        const double Floor = 0.05;
        var result = new Evaluation(logs, 0, new double[logs.Length], new(logs.Length));
        double value = 0;
        foreach (var (share, seen, row) in Derived(logs, true, Moments))
        {
            double weight = share / (MomentsPrecision * MomentsPrecision);
            double mean = Math.Max(0, row[0]) + Floor;
            double residual = Math.Log((seen + Floor) / mean);
            value -= weight * residual * residual / 2;
            result.Add(row.AsSpan(1), weight * residual / mean, Math.Sqrt(weight) / mean);
        }
        return result with { Value = value };
    }

    /// <summary>
    /// Far from the maximum the scores of unlikely cells are huge, and their squares overstate the curvature. This factor
    /// turns them into the curvature of Gauss and Newton for the deviance residuals.
    /// </summary>
    /// <param name="ratio">A pattern's probability over its share of the cells.</param>
    private static double DevianceWeight(double ratio) =>
        ratio > 1.001
            ? (ratio - 1) * (ratio - 1) / (2 * (ratio - 1 - Math.Log(ratio)))
            : 1 / (1 + (2 * Math.Max(0, Math.Log(ChanceShortfall / ratio))));

    private static long MaskOf(long[] counts)
    {
        long mask = 0;
        for (int k = 0; k < counts.Length; k++)
            mask |= counts[k] == CountPattern.Missing ? 0 : 1L << k;
        return mask;
    }

    /// <summary>Gives each row its derivatives: by the sensitivity equations where they hold, and otherwise by differences.</summary>
    private List<Row> Derived(double[] logs, bool withGradient, Func<double[], bool, List<Row>> rowsAt)
    {
        double[] values = Array.ConvertAll(logs, Math.Exp);
        if (model.KeepsStates || !withGradient)
            return rowsAt(values, withGradient);
        List<Row> Moved(int k, int sign) =>
            rowsAt([.. values.Select((value, i) => i == k ? value * Math.Exp(sign * DifferenceStep) : value)], false);
        var sides = values.Select((_, k) => (Low: Moved(k, -1), High: Moved(k, 1))).ToArray();
        return
        [
            .. rowsAt(values, false)
                .Select(
                    (row, c) =>
                        row with
                        {
                            Values =
                            [
                                row.Values[0],
                                .. sides.Select(side =>
                                    (side.High[c].Values[0] - side.Low[c].Values[0]) / (2 * DifferenceStep)
                                ),
                            ],
                        }
                ),
        ];
    }

    private List<Row> Probabilities(double[] values, bool withDerivatives, LikelihoodAccuracy wanted)
    {
        for (double worth = DirectAccuracy.UsualTailsWorth; ; )
        {
            var accuracy = new DirectAccuracy(loss, loss, wanted.VaryingSteps)
            {
                TailsWorth = worth,
                IsChecked = wanted.IsFinal,
            };
            var rows = new List<Row>();
            double inverses = 0;
            double noise = 0;
            double least = double.PositiveInfinity;
            bool isLossy = false;
            Error = 0;
            foreach (var condition in conditions)
            {
                condition.Solve(values, withDerivatives, accuracy);
                for (int s = 0; s < condition.Samples.Length; s++)
                {
                    var vector = condition.Vectors[s];
                    isLossy |= vector.Lost > 0;
                    double sampled = condition.Samples[s].Patterns.Sum(pattern => (double)pattern.Cells);
                    foreach (var pattern in condition.Samples[s].Patterns)
                    {
                        var row = new double[vector.Blocks];
                        condition.Projected(s, MaskOf(pattern.Counts)).Read(pattern.Counts, capture, row);
                        rows.Add(new(pattern.Cells, pattern.Cells / sampled, row));
                        double inverse = pattern.Cells / Math.Max(row[0], Smallest);
                        inverses += inverse;
                        Error += inverse * (vector.Lost + (double.IsFinite(condition.Samples[s].Time) ? loss : 0));
                        noise += inverse * condition.Noise;
                        Rarest = row[0] < least ? (condition.Samples[s], pattern) : Rarest;
                        least = Math.Min(least, row[0]);
                    }
                }
            }
            double used = loss;
            loss = Math.Clamp(least > Smallest ? 0.02 * wanted.Error / inverses : Deeper * loss, 1e-3 * Smallest, 1e-5);
            bool needsTails = wanted.IsFinal && noise > wanted.Error && double.IsFinite(worth);
            bool needsStates = (Error > wanted.Error || (least <= Smallest && isLossy)) && loss < 0.5 * used;
            Error += noise;
            if (!needsTails && !needsStates)
                return rows;
            worth = needsTails ? double.PositiveInfinity : worth;
        }
    }

    private List<Row> Moments(double[] values, bool withDerivatives)
    {
        var rows = new List<Row>();
        foreach (var condition in conditions)
        {
            condition.Solve(
                values,
                withDerivatives,
                new(MomentsLoss, MomentsLoss, 0.1) { TailsWorth = 1.01, IsChecked = false }
            );
            for (int s = 0; s < condition.Samples.Length; s++)
            {
                for (int species = 0; species < model.Settings.Observed.Length; species++)
                    rows.AddRange([Moment(condition, s, species, 1), Moment(condition, s, species, 2)]);
            }
        }
        return rows;
    }

    /// <summary>Capture scales a factorial moment by a power of its chance.</summary>
    private Row Moment(ConditionSolver condition, int sample, int species, int order)
    {
        double Factorial(double count) => order == 1 ? count : count * (count - 1);
        double number = 0;
        double sum = 0;
        foreach (var pattern in condition.Samples[sample].Patterns)
        {
            if (pattern.Counts[species] == CountPattern.Missing)
                continue;
            number += pattern.Cells;
            sum += Factorial(pattern.Counts[species]) * pattern.Cells;
        }
        var row = new double[condition.Vectors[sample].Blocks];
        condition.Projected(sample, 1L << species).ReadExpectation(Factorial, row);
        double seen = number == 0 ? 0 : sum / number / Math.Pow(capture.Chance, order);
        return new(number / cells / (order * order), seen, row);
    }

    /// <summary>One term of an objective: its weight, what was seen, and the model's value followed by its derivatives.</summary>
    private sealed record Row(double Weight, double Seen, double[] Values);
}
