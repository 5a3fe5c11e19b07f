using Hme.Numerics.Fitting;
using Hme.Numerics.Sparse;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using static Hme.Checks.SimulatedCells;

namespace Hme.Numerics.Tests.Fitting;

public class FitterTests
{
    private const double Limit = double.PositiveInfinity;
    private const string Immigration = "=> M; k\nM => ; g*M\nM = 0; k = 3; g = 1";

    private static readonly long[] Counts = [.. Poisson.Samples(new Random(1), 12).Take(400).Select(n => (long)n)];

    [Theory]
    [InlineData(1)]
    [InlineData(0.3)]
    public void A_Poisson_rate_is_the_mean_with_its_textbook_error(double capture)
    {
        var fit = Fit(Immigration, new(["M"], [], [new("k", 0.1, 1000)]) { Capture = capture }, Sample(Limit, Counts));

        double mean = Counts.Average();
        Assert.Equal(mean / capture, fit.Parameters[0].Value, 1e-3);
        Assert.Equal(Math.Sqrt(mean / Counts.Length) / capture, fit.Parameters[0].StandardError, 1e-3);
        Assert.Equal(Counts.Sum(n => Poisson.PMFLn(mean, (int)n)), fit.LogLikelihood, 1e-5);
        Assert.True(fit.Goodness.Fits);
    }

    [Fact]
    public void A_profile_interval_ends_where_the_likelihood_has_dropped_by_1_92()
    {
        long[] few = Counts[..5];

        var fit = Fit(Immigration, new(["M"], [], [new("k", 0.1, 1000)]) { Profile = true }, Sample(Limit, few));

        double Drop(double k) => few.Sum(n => Poisson.PMFLn(few.Average(), (int)n) - Poisson.PMFLn(k, (int)n));
        Assert.Equal(1.92, Drop(fit.Parameters[0].Lower), 0.03);
        Assert.Equal(1.92, Drop(fit.Parameters[0].Upper), 0.03);
    }

    [Fact]
    public void A_cell_far_in_the_tail_keeps_its_relative_accuracy()
    {
        var fit = Fit(Immigration, new(["M"], [], []), Sample(2, [3, 150]));

        double mean = 3 * (1 - Math.Exp(-2));
        Assert.Equal(Poisson.PMFLn(mean, 3) + Poisson.PMFLn(mean, 150), fit.LogLikelihood, 1e-4);
    }

    [Fact]
    public void Varying_rates_give_the_likelihood_of_their_integral()
    {
        var fit = Fit("=> M; 5*(1 + sin(time))\nM = 0", new(["M"], [], []), Sample(1, [4, 9]), Sample(4, [20, 60]));

        double Term(double t, int n) => Poisson.PMFLn(5 * (t + 1 - Math.Cos(t)), n);
        Assert.Equal(Term(1, 4) + Term(1, 9) + Term(4, 20) + Term(4, 60), fit.LogLikelihood, fit.Error + 1e-6);
        Assert.InRange(fit.Error, 0, 0.01);
    }

    [Fact]
    public void Rates_that_only_matter_as_a_ratio_get_no_interval()
    {
        var fit = Fit(Immigration, new(["M"], [], [new("k", 0.01, 1e4), new("g", 0.01, 100)]), Sample(Limit, Counts));

        Assert.All(fit.Parameters, estimate => Assert.True(double.IsNaN(estimate.StandardError)));
        Assert.Equal(Counts.Average(), fit.Parameters[0].Value / fit.Parameters[1].Value, 1e-2);
    }

    [Fact]
    public void A_cell_that_cannot_be_produced_is_named()
    {
        var refusal = Assert.Throws<ModelException>(() =>
            Fit("M => ; g*M\nM = 10; g = 1", new(["M"], [], [new("g", 0.1, 10)]), Sample(1, [4, 11]))
        );

        Assert.Contains("M = 11", refusal.Message);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(900)]
    public void The_gene_s_maximum_is_one_of_the_beta_Poisson_likelihood(long outlier)
    {
        long[] cells = [.. OfGene(new(7), 2, 5, 60, 500), outlier];

        var fit = Fit(TwoStateGene, new(["M"], [], GeneParameters) { Starts = 4 }, Sample(Limit, cells));

        double[] best = Array.ConvertAll(fit.Parameters, estimate => estimate.Value);
        Assert.Equal(BetaPoisson(cells, best), fit.LogLikelihood, 1e-3);
        foreach (var (k, factor) in Enumerable.Range(0, 6).Select(move => (move / 2, move % 2 == 0 ? 1.02 : 0.98)))
        {
            double[] moved = [.. best.Select((value, i) => i == k ? value * factor : value)];
            if (moved[k] <= GeneParameters[k].Upper)
                Assert.True(BetaPoisson(cells, moved) < fit.LogLikelihood + 1e-3);
        }
    }

    [Fact]
    public void The_gradient_is_that_of_the_value()
    {
        var model = new FitModel(ReactionNetwork.Parse(TwoStateGene), new(["M"], [], GeneParameters), new());
        CellSample[] samples = [Sample(0.7, Counts[..50]), Sample(Limit, Counts[50..])];
        var likelihood = new Likelihood(model, new("", samples), new WorkMeter(CancellationToken.None));
        double[] logs = [0.2, 0.5, 3.4];
        Evaluation At(int k, double shift) =>
            likelihood.At([.. logs.Select((x, i) => i == k ? x + shift : x)], new(1e-9, 1));

        for (int k = 0; k < logs.Length; k++)
            Assert.Equal((At(k, 1e-5).Value - At(k, -1e-5).Value) / 2e-5, At(k, 0).Gradient[k], 1e-3);
    }

    /// <summary>By Kummer's series after his transformation, whose terms are all positive.</summary>
    private static double BetaPoisson(long[] cells, double[] rates)
    {
        var (on, off, make) = (rates[0], rates[1], rates[2]);
        double LogOf(long n)
        {
            List<double> terms = [0];
            for (int j = 0; j < make + (20 * Math.Sqrt(make)) + 50; j++)
                terms.Add(terms[^1] + Math.Log((off + j) * make / ((on + off + n + j) * (j + 1))));
            double top = terms.Max();
            return top
                + Math.Log(terms.Sum(term => Math.Exp(term - top)))
                + Poisson.PMFLn(make, (int)n)
                + SpecialFunctions.BetaLn(on + n, off)
                - SpecialFunctions.BetaLn(on, off);
        }
        return cells.CountBy(n => n).Sum(alike => alike.Value * LogOf(alike.Key));
    }
}
