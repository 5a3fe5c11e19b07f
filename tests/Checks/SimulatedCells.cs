using Hme.Numerics;
using Hme.Numerics.Fitting;
using MathNet.Numerics.Distributions;

namespace Hme.Checks;

/// <summary>Cells drawn from closed forms, and their fits.</summary>
internal static class SimulatedCells
{
    public const string TwoStateGene =
        "Off => On; kon*Off\nOn => Off; koff*On\nOn => On + M; ktx*On\nM => ; M\nOff = 1; On = 0; M = 0\nkon = 1; koff = 2; ktx = 50";

    public static FitParameter[] GeneParameters => [new("kon", 1e-3, 1e3), new("koff", 1e-3, 1e3), new("ktx", 1, 1e4)];

    /// <summary>In the limit, the gene's count is Poisson with a beta-distributed mean (Peccoud and Ycart 1995).</summary>
    public static long[] OfGene(Random random, double kon, double koff, double ktx, int cells) =>
        [
            .. Enumerable
                .Range(0, cells)
                .Select(_ => (long)Poisson.Sample(random, 1e-300 + (ktx * Beta.Sample(random, kon, koff)))),
        ];

    public static CellSample Sample(double time, IEnumerable<long> counts) =>
        new(
            [],
            time,
            [
                .. counts
                    .CountBy(count => count)
                    .Select((alike, line) => new CountPattern([alike.Key], alike.Value, line + 1)),
            ]
        );

    public static FitResult Fit(string model, FitSettings settings, params CellSample[] samples) =>
        new Fitter(new(ReactionNetwork.Parse(model), settings, new()), new("", samples), CancellationToken.None).Run();
}
