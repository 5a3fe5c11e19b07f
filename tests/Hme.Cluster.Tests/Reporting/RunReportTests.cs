using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using Hme.Cluster.Reporting;
using Hme.Cluster.Results;

namespace Hme.Cluster.Tests.Reporting;

public class RunReportTests
{
    [Fact]
    public void The_verdict_comes_before_any_plot_and_every_plot_has_labelled_axes()
    {
        string html = RunReport.Html(MadeUpRun.Of(["A", "B"], joint: true), default);
        string opening = html[..html.IndexOf("<svg", StringComparison.Ordinal)];
        Assert.All(["right to within about 0.0042", "Warning: plain"], fact => Assert.Contains(fact, opening));
        string folded = html[html.IndexOf("<details>", StringComparison.Ordinal)..];
        Assert.All(["hybrid", "3e-09"], fact => Assert.Contains(fact, folded));
        Assert.DoesNotContain("hybrid", opening);

        var plots = Plots(html);
        Assert.Superset(
            new HashSet<string> { "A (molecules)", "probability", "t = 1", "t = 2" },
            Labels(plots["Distribution of A"])
        );
        Assert.Superset(
            new HashSet<string> { "A (molecules)", "B (molecules)", "probability" },
            Labels(plots["Joint distribution at t = 2"])
        );
        Assert.Superset(new HashSet<string> { "time", "slow states" }, Labels(plots["Growth of the window"]));
    }

    [Fact]
    public void The_widest_species_comes_first_and_one_with_few_counts_is_a_line_for_each()
    {
        Distribution promoter = new("G", 0, [0.25, 0.75], 0.75, 0.43);
        Distribution protein = new("P", 0, [.. Enumerable.Repeat(0.01, 100)], 49.5, 28.9);
        var run = MadeUpRun.Of([.. Enumerable.Range(1, 8).Select(time => new Snapshot(time, [promoter, protein]))]);
        var plots = Plots(RunReport.Html(run, default));

        Assert.Equal("Distribution of P", plots.Keys.First());
        Assert.Superset(
            new HashSet<string> { "time", "P (molecules)", "mean", "median", "5–95%", "25–75%" },
            Labels(plots["Mean and spread of P"])
        );
        Assert.Contains("Counts of G over time", plots.Keys);
        Assert.DoesNotContain("Distribution of G over time", plots.Keys);
    }

    [Fact]
    public void A_curve_stands_where_the_axes_say()
    {
        Distribution wide = new("A", 3, [0.25, 0.5, .. Enumerable.Repeat(0.025, 10), 0, 0], 5, 3);
        Distribution further = new("A", 16, [1], 16, 0);
        var run = MadeUpRun.Of([new Snapshot(1, [wide]), new Snapshot(2, [further])]);
        var plot = Plots(RunReport.Html(run, default))["Distribution of A"];
        double[] curve = plot.Elements()
            .Where(e => (string)e.Attribute("stroke") == "#0072b2")
            .Select(e => Numbers(e, "d"))
            .MaxBy(path => path.Length);
        double[] Tick(string label) => Numbers(plot.Elements().Single(e => e.Value == label), "transform");

        // The second step of the outline is the count 4, with probability 0.5.
        double[] top =
        [
            .. curve
                .Chunk(2)
                .Where(point => Math.Abs(point[1] - ((Tick("0.4")[1] + Tick("0.6")[1]) / 2)) < 0.2)
                .Select(point => point[0]),
        ];
        double unit = (Tick("10")[0] - Tick("5")[0]) / 5;
        Assert.Equal(Tick("5")[0] - unit, (top.Min() + top.Max()) / 2, 0.2);
        Assert.Equal(unit, top.Max() - top.Min(), 0.3);
    }

    [Fact]
    public void Fifty_species_at_a_hundred_times_stay_under_ten_megabytes()
    {
        // Noise is the worst case: no two neighbouring cells of a heat map merge.
        var random = new Random(1);
        Distribution Noise(int species)
        {
            double[] weights = [.. Enumerable.Range(0, 55).Select(_ => random.NextDouble())];
            double total = 10 * weights.Sum();
            return new(
                $"species_{species}",
                0,
                [.. Enumerable.Range(0, 550).Select(n => weights[n / 10] / total)],
                270,
                150
            );
        }
        string html = RunReport.Html(
            MadeUpRun.Of([
                .. Enumerable.Range(1, 100).Select(t => new Snapshot(t, [.. Enumerable.Range(0, 50).Select(Noise)])),
            ]),
            default
        );
        Assert.Equal(151, Plots(html).Count);
        Assert.InRange(Encoding.UTF8.GetByteCount(html), 0, 10_000_000);
    }

    [Theory]
    [InlineData(new[] { 0.0 })]
    [InlineData(new[] { 1e-12, 1e12 })]
    [InlineData(new[] { 0.0, 1, 2, 3, 4, 5, 1000 })]
    public void Constant_huge_lost_and_uncounted_species_are_drawn(double[] times)
    {
        Distribution[] marginals =
        [
            new("zero", 0, [1], 0, 0),
            new("huge", 1L << 52, [0.5, 0.5], 1L << 52, 0.5),
            new("lost", 0, [0], double.NaN, double.NaN),
            new("rule", 0, [], -0.25, 0.1),
            new(new string('x', 500), 7, [1], 7, 0),
        ];
        var plots = Plots(
            RunReport.Html(
                MadeUpRun.Of([
                    .. times.Select(t => new Snapshot(
                        t,
                        marginals,
                        new("zero", "lost", t < 1 ? [] : [new(0, 0, [0.5]), new(1L << 50, 1L << 50, [0.5])])
                    )),
                ]),
                default
            )
        );
        if (times.Length > 1)
            Assert.Contains("mean ± sd", Labels(plots["Mean and spread of rule"]));
        Assert.DoesNotContain("Distribution of rule", plots.Keys);
        Assert.All(
            plots
                .Values.SelectMany(plot => plot.Elements())
                .Where(e => e.Attribute("d") is not null)
                .SelectMany(e => Numbers(e, "d")),
            x => Assert.InRange(x, 0, 440)
        );
    }

    [Fact]
    public void A_spike_that_would_flatten_the_rest_is_cut_off_and_stated()
    {
        FinishedRun run = MadeUpRun.Of([
            new Snapshot(50, [new("V", 0, [0.4, .. Enumerable.Repeat(0.004, 150)], 45, 50)]),
        ]);
        Assert.Contains("Cut off at the top: p(0) = 0.4 at t = 50.", RunReport.Html(run, default));
    }

    [Theory]
    [InlineData(0.5, true)]
    [InlineData(0.02, false)]
    public void A_heat_map_turns_logarithmic_when_a_spike_would_hide_the_rest(double spike, bool logarithmic)
    {
        Distribution marginal = new("V", 0, [spike, .. Enumerable.Repeat((1 - spike) / 50, 50)], 10, 10);
        var plot = Plots(
            RunReport.Html(MadeUpRun.Of([.. Enumerable.Range(1, 9).Select(t => new Snapshot(t, [marginal]))]), default)
        )["Distribution of V over time"];
        Assert.Equal(logarithmic, Labels(plot).IsSupersetOf(["1", "0.1", "0.01", "0.001"]));
    }

    private static Dictionary<string, XElement> Plots(string html)
    {
        Assert.DoesNotContain("could not be drawn", html);
        return Regex
            .Matches(html, "<svg.*?</svg>")
            .Select(match => XElement.Parse(match.Value))
            .ToDictionary(svg => svg.Elements().First().Value);
    }

    private static HashSet<string> Labels(XElement plot) =>
        [.. plot.Elements().Where(e => e.Name.LocalName == "text").Select(e => e.Value)];

    private static double[] Numbers(XElement element, string attribute) =>
        [
            .. Regex
                .Matches((string)element.Attribute(attribute), @"-?[\d.]+")
                .Select(match => double.Parse(match.Value, CultureInfo.InvariantCulture)),
        ];
}
