using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace Hme.Benchmarks;

/// <summary>Prints the table of docs/performance.md, and draws error against time.</summary>
internal static class Comparison
{
    /// <summary>Okabe and Ito's colours, which colour-blind readers can tell apart.</summary>
    private static readonly string[] Colours = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00"];

    public static Contest[] Contests =>
        [
            new("gene", [5, 20], 1e-3),
            new("switch", [2, 20], 1e-3),
            new("enzyme", [100, 600], 1e-3),
            new("toggle", [5, 30], 1e-3),
            new("virus", [50, 200], 1e-3),
        ];

    /// <param name="arguments">Any models, and the folder of pacmensl's source.</param>
    public static void Run(string[] arguments)
    {
        string? source = Array.Find(arguments, argument => Contests.All(contest => contest.Model != argument));
        string[] models = Array.FindAll(arguments, argument => argument != source);
        var (gains, samplers, plot) = (new List<double>(), new List<double>(), NewPlot());
        Console.WriteLine(
            "| model | HME | `--method simulation` | Gillespie, C++ | projection, SciPy | pacmensl | ratio | time per path, ours / C++ |"
        );
        Console.WriteLine("| --- | --- | --- | --- | --- | --- | --- | --- |");
        foreach (var contest in Contests.Where(contest => models.Length == 0 || models.Contains(contest.Model)))
        {
            var (solved, own, baseline, projection) = (
                contest.Own(contest.Tolerance),
                contest.OwnPathSeconds(),
                contest.BaselinePathSeconds(),
                contest.Projection()
            );
            double fastest = Math.Min(contest.Scaled(baseline).Seconds, projection.Seconds);
            var peer = contest.Pacmensl(source, fastest);
            gains.Add(Math.Min(fastest, peer.Seconds) / solved.Seconds);
            samplers.Add(own / baseline);
            string ratios = double.IsFinite(gains[^1]) ? $"{gains[^1]:N0} | {samplers[^1]:F2}" : " | ";
            Console.WriteLine(
                $"| {contest.Model} | {solved} | {contest.Scaled(own, Numerics.Simulation.Ensemble.Noise)} | {contest.Scaled(baseline)} | {projection} | {peer} | {ratios} |"
            );
            AddCurve(plot, contest.Model, Curve(contest, solved));
        }
        if (gains.TrueForAll(double.IsFinite))
            Console.WriteLine(
                $"\nGeometric means: {Math.Exp(gains.Average(Math.Log)):F0} times ahead of the fastest baseline; {Math.Exp(samplers.Average(Math.Log)):F2} times the C++ time per path."
            );
        Console.WriteLine(
            "Simulation times are scaled from a timed sample: to (0.87 / KS)² paths for C++, and to the (1.63 / KS)² that our method runs."
        );
        File.WriteAllText(
            Checkout.Artifact("error-against-time.svg"),
            SvgExporter.ExportToString(plot, 760, 440, isDocument: true)
        );
        Console.WriteLine($"The plot is {Checkout.Artifact("error-against-time.svg")}");
    }

    private static PlotModel NewPlot() =>
        new()
        {
            Background = OxyColors.White,
            DefaultFont = "Helvetica, Arial, sans-serif",
            DefaultFontSize = 13,
            Padding = new(14),

            // The legend is cut to its estimated width and its padding, and the reader's font may be wider than the estimate.
            Legends =
            {
                new Legend
                {
                    LegendPlacement = LegendPlacement.Outside,
                    LegendPosition = LegendPosition.RightTop,
                    LegendLineSpacing = 10,
                    LegendPadding = 20,
                    LegendMargin = 0,
                },
            },
            Axes =
            {
                new LogarithmicAxis
                {
                    Position = AxisPosition.Bottom,
                    Title = "CPU seconds of hme solve",
                    MinimumPadding = 0.06,
                    MaximumPadding = 0.12,
                    AxisTitleDistance = 14,
                    MajorGridlineStyle = LineStyle.Dot,
                },
                new LogarithmicAxis
                {
                    Position = AxisPosition.Left,
                    Title = "KS distance from the reference",
                    StringFormat = "0e0",
                    MinimumPadding = 0.1,
                    MaximumPadding = 0.1,
                    AxisTitleDistance = 22,
                    MajorGridlineStyle = LineStyle.Dot,
                },
            },
        };

    private static List<(double Tolerance, Entry Entry)> Curve(Contest contest, Entry measured)
    {
        var points = new List<(double Tolerance, Entry Entry)>();
        foreach (double tolerance in (double[])[1e-2, 1e-3, 1e-4])
        {
            // After one tolerance is missed, a tighter one gives the same answer.
            if (points is not [.., { Entry.Note.Length: > 0 }])
                points.Add((tolerance, tolerance == contest.Tolerance ? measured : contest.Own(tolerance)));
        }
        Console.Error.WriteLine(
            $"  {contest.Model}: {string.Join("; ", points.Select(point => $"{point.Tolerance:0e0} {point.Entry}"))}"
        );
        return points;
    }

    /// <summary>Each tolerance that was met is a labelled point, unless a tighter one gave nearly the same.</summary>
    private static void AddCurve(PlotModel plot, string model, List<(double Tolerance, Entry Entry)> points)
    {
        static bool AreClose(Entry a, Entry b) =>
            Math.Abs(Math.Log(a.Seconds / b.Seconds)) + Math.Abs(Math.Log(a.Error / b.Error)) < 0.3;
        var colour = OxyColor.Parse(Colours[plot.Series.Count]);
        points = points.FindAll(point => point.Entry is { Error: > 0, Note.Length: 0 });
        plot.Series.Add(
            new LineSeries
            {
                Title = model,
                Color = colour,
                MarkerFill = colour,
                MarkerSize = 5,
                MarkerType = new[] { MarkerType.Circle, MarkerType.Square, MarkerType.Diamond, MarkerType.Triangle }[
                    plot.Series.Count % 4
                ],
                ItemsSource = points
                    .Where((point, k) => k + 1 == points.Count || !AreClose(point.Entry, points[k + 1].Entry))
                    .Select(point => new
                    {
                        point.Entry.Seconds,
                        point.Entry.Error,
                        Label = $"{point.Tolerance:0e0}",
                    })
                    .ToList(),
                DataFieldX = "Seconds",
                DataFieldY = "Error",
                LabelFormatString = "{Label}",
                FontSize = 11,
            }
        );
    }
}
