namespace Hme.Numerics.Integration;

/// <summary>Rewrites partial moments about a new reference point: (x + d)^α = Σ C(α, β) d^(α−β) x^β, with d = old − new.</summary>
internal sealed unsafe class ReferenceShift(CompiledPlan compiled, double[] from, double[] to)
{
    public void Apply(List<Tile> tiles)
    {
        var (moments, stride) = (compiled.Layout.Moments, compiled.Tiling.Stride);
        var shift = new double[from.Length];
        for (int i = 0; i < shift.Length; i++)
            shift[i] = from[i] - to[i];

        // From the top down, so that each moment reads lower ones that are still about the old point.
        for (int m = moments.Length - 1; m > 0; m--)
        {
            foreach (var beta in moments[m].Divisors())
            {
                double weight =
                    beta.Degree == moments[m].Degree ? 0 : moments[m].Choose(beta) * (moments[m] - beta).At(shift);
                int lower = compiled.Layout.PlaceOf(beta);
                for (int t = 0; weight != 0 && t < tiles.Count; t++)
                    VectorArithmetic.Mix(
                        tiles[t].State + (m * stride),
                        stride,
                        1,
                        tiles[t].State + (m * stride),
                        weight,
                        tiles[t].State + (lower * stride)
                    );
            }
        }
    }
}
