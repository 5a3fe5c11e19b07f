using Hme.Numerics.Sparse;

namespace Hme.Cluster.Results;

/// <summary>A parameter with the time and the species whose count tells most about it.</summary>
/// <param name="Index">Its place among a distribution's sensitivities.</param>
/// <param name="Name">Its name.</param>
/// <param name="Unit">Its value, or 1 if that is 0.</param>
/// <param name="Snapshot">The best time.</param>
/// <param name="Species">The best species' place.</param>
/// <param name="Information">The information about its logarithm there.</param>
internal sealed record RankedParameter(
    int Index,
    string Name,
    double Unit,
    Snapshot Snapshot,
    int Species,
    double Information
);

/// <summary>The parameters by the information that a cell holds about their logarithms, and the best measurement for all together.</summary>
internal sealed record SensitivityRanking(List<RankedParameter> Parameters, string Advice)
{
    private const int Cells = 100;

    /// <summary>Information whose determinant is below this share of its diagonal's product cannot tell the parameters apart.</summary>
    private const double Singular = 1e-6;

    public static SensitivityRanking Of(ReactionNetwork network, Solution solution)
    {
        var sensitivities = solution.Snapshots[0].Marginals[0].Sensitivities;
        double[] units = Array.ConvertAll(network.WithFree([.. sensitivities.Select(s => s.Parameter)]).Free, free =>
            free.Value == 0 ? 1 : free.Value
        );
        var measurements = solution
            .Snapshots.SelectMany(snapshot =>
                snapshot.Marginals.Select(
                    (marginal, i) => (Snapshot: snapshot, Species: i, Matrix: Scaled(marginal, units))
                )
            )
            .ToList();
        var ranked = units.Select(
            (unit, k) =>
            {
                var (snapshot, species, matrix) = measurements.MaxBy(m => m.Matrix[k, k]);
                return new RankedParameter(k, sensitivities[k].Parameter, unit, snapshot, species, matrix[k, k]);
            }
        );
        var best = measurements.MaxBy(m => Determinant(m.Matrix));
        string where =
            $"{network.Names.Label(best.Snapshot.Marginals[best.Species].Species)} at time {NumberText.Rounded(best.Snapshot.Time, 6)}";
        string advice =
            Determinant(best.Matrix) == 0
                ? "No one species at one of these times tells all the parameters apart. Measure at several times, or fix some of them."
            : units.Length == 1 ? $"The best time to measure: {where}."
            : $"The best time to measure all the parameters together: {where}.";
        return new([.. ranked.OrderByDescending(parameter => parameter.Information)], advice);
    }

    /// <summary>A header, and a row for each parameter.</summary>
    public List<string[]> Rows(ReactionNetwork network) =>
        [
            ["parameter", "best species", "best time", $"error from {Cells} cells"],
            .. Parameters.Select(p =>
                p.Information > 0
                    ?
                    [
                        network.Names.Label(p.Name),
                        network.Names.Label(p.Snapshot.Marginals[p.Species].Species),
                        NumberText.Rounded(p.Snapshot.Time, 6),
                        NumberText.Rounded(100 / Math.Sqrt(Cells * p.Information), 3) + "%",
                    ]
                    : (string[])[network.Names.Label(p.Name), "", "", "has no effect"]
            ),
        ];

    private static SmallMatrix Scaled(Distribution marginal, double[] units)
    {
        var matrix = new SmallMatrix(units.Length);
        for (int i = 0; i < units.Length && marginal.Probabilities.Length > 0; i++)
        {
            for (int k = 0; k <= i; k++)
                matrix[i, k] = matrix[k, i] = units[i] * units[k] * marginal.Information(i, k);
        }
        return matrix;
    }

    /// <summary>By elimination; 0 where a pivot keeps next to nothing of its entry.</summary>
    private static double Determinant(SmallMatrix information)
    {
        var rest = information.Times(1);
        double determinant = 1;
        for (int k = 0; k < rest.Size; k++)
        {
            if (!(rest[k, k] > Singular * information[k, k]))
                return 0;
            determinant *= rest[k, k];
            for (int i = k + 1; i < rest.Size; i++)
            {
                for (int j = k + 1; j < rest.Size; j++)
                    rest[i, j] -= rest[i, k] * rest[k, j] / rest[k, k];
            }
        }
        return determinant;
    }
}
