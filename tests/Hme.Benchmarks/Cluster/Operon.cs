using System.Globalization;
using MathNet.Numerics.Distributions;

namespace Hme.Benchmarks.Cluster;

/// <summary>operon.ant with its transcription rates times <paramref name="Scale"/>. The window grows as the scale to the power 1.5.</summary>
internal sealed record Operon(double Scale, double Time)
{
    private static readonly (string Species, string Rate, double Value)[] Transcripts =
    [
        ("M1", "k1", 120),
        ("M2", "k2", 140),
        ("M3", "k3", 160),
    ];

    public Operon Tenth => this with { Scale = Scale / Math.Pow(10, 2.0 / 3) };

    /// <summary>The same solve as a command line.</summary>
    public string[] Arguments =>
        [
            "solve",
            File,
            "--slow",
            "M1,M2,M3",
            "--order",
            "2",
            "--time",
            Time.ToString(CultureInfo.InvariantCulture),
            .. Transcripts.SelectMany(t =>
                new[] { "--set", string.Create(CultureInfo.InvariantCulture, $"{t.Rate}={t.Value * Scale}") }
            ),
        ];

    private static string File => Path.Combine(AppContext.BaseDirectory, "operon.ant");

    public Solution Solve(TimedEngine engine)
    {
        var network = ReactionNetwork.Load(
            File,
            new LoadOptions { Values = Transcripts.ToDictionary(t => t.Rate, t => t.Value * Scale) }
        );
        return Solver.Solve(network, [Time], new() { Slow = ["M1", "M2", "M3"], Order = 2 }, engine, null, default);
    }

    /// <summary>Against the closed form: the largest relative error of a mean, and the largest KS distance of a transcript.</summary>
    public (double Mean, double Ks) Errors(Solution solution)
    {
        var end = solution.At(Time);
        double share = 1 - Math.Exp(-Time),
            mean = Math.Abs((end.Marginal("P").Mean / (42_000 * Scale * share * share)) - 1),
            ks = 0;
        foreach (var (species, _, rate) in Transcripts)
        {
            var (marginal, exact, gap) = (end.Marginal(species), rate * Scale * share, 0.0);
            mean = Math.Max(mean, Math.Abs((marginal.Mean / exact) - 1));
            for (int count = 0; count <= Math.Max(marginal.Max, 3 * exact); count++)
                ks = Math.Max(ks, Math.Abs(gap += marginal.Probability(count) - Poisson.PMF(exact, count)));
        }
        return (mean, ks);
    }

    public override string ToString() =>
        string.Create(CultureInfo.InvariantCulture, $"operon, rates × {Scale:G3}, to time {Time}");
}
