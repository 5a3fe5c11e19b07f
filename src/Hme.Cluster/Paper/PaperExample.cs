using Hme.Numerics.Model;

namespace Hme.Cluster.Paper;

/// <summary>
/// The paper's network, 2 S1 → 2 S2 at the rate κ1 S1 and S2 → S1 at the rate κ2 S2, in the firing counts d and c of its two reactions.
/// </summary>
/// <param name="Y1">S1 when neither reaction has fired.</param>
/// <param name="Y2">S2 likewise.</param>
/// <param name="Kappa1">κ1.</param>
/// <param name="Kappa2">κ2.</param>
/// <param name="Limit">The largest d and c in Ω.</param>
/// <param name="StartLimit">The largest d and c in Ω0.</param>
/// <param name="PoissonRate">The mean of d and of c before the start is cut to Ω0.</param>
internal sealed record PaperExample(
    int Y1,
    int Y2,
    double Kappa1,
    double Kappa2,
    int Limit,
    int StartLimit,
    double PoissonRate
)
{
    public const string Slow = "d",
        Fast = "c";

    private const string Name = "The worked example of Altıntan and Koeppl";

    public Region Omega => Feasible(Limit, 0, Limit);

    public Region Omega0 => Feasible(StartLimit, 0, StartLimit);

    /// <summary>The states with d up to <paramref name="lastD"/> and c in the given range at which no count is negative.</summary>
    public Region Feasible(int lastD, int minC, int maxC) =>
        new([
            .. Enumerable
                .Range(0, lastD + 1)
                .Select(d => new Interval(Math.Max(minC, (2 * d) - Y1), Math.Min(maxC, Y2 + (2 * d))))
                .TakeWhile(c => c.Min <= maxC),
        ]);

    /// <summary>The counters alone, with the paper's propensities: c is then the fast variable, as in its moment equations.</summary>
    public ReactionNetwork CounterNetwork()
    {
        Expr d = Expr.Variable(0),
            c = Expr.Variable(1);
        return new(
            Name,
            [new(Slow, 0), new(Fast, 0)],
            [
                new("R1", [], [new(0, 1)], Kappa1 * (Y1 - (2 * d) + c)),
                new("R2", [], [new(1, 1)], Kappa2 * (Y2 + (2 * d) - c)),
            ]
        );
    }

    /// <summary>The counters with S1 and S2 beside them, so that no reaction fires without its reactants.</summary>
    public ReactionNetwork SpeciesNetwork() =>
        new(
            Name,
            [new(Slow, 0), new(Fast, 0), new("S1", Y1), new("S2", Y2)],
            [
                new("R1", [new(2, 2)], [new(0, 1), new(2, -2), new(3, 2)], Kappa1 * Expr.Variable(2)),
                new("R2", [new(3, 1)], [new(1, 1), new(2, 1), new(3, -1)], Kappa2 * Expr.Variable(3)),
            ]
        );

    /// <summary>Independent Poisson counts d and c, cut to Ω0 and scaled to sum to 1, as a start for either network.</summary>
    public StartDistribution Start(ReactionNetwork network)
    {
        // Logarithms keep a large rate from overflowing.
        var logPoisson = new double[StartLimit + 1];
        for (int n = 1; n < logPoisson.Length; n++)
            logPoisson[n] = logPoisson[n - 1] + Math.Log(PoissonRate / n);
        double peak = Omega0.States.Max(s => logPoisson[s.D] + logPoisson[s.C]);
        var rows = Omega0
            .States.Select(s => (s.D, s.C, Weight: Math.Exp(logPoisson[s.D] + logPoisson[s.C] - peak)))
            .Where(row => row.Weight > 0)
            .ToArray();
        double total = rows.Sum(row => row.Weight);
        return new(
            [.. network.SpeciesNames],
            [
                .. rows.Select(s =>
                    new long[] { s.D, s.C, Y1 - (2 * s.D) + s.C, Y2 + (2 * s.D) - s.C }[..network.Species.Length]
                ),
            ],
            [.. rows.Select(row => row.Weight / total)],
            [],
            []
        );
    }
}
