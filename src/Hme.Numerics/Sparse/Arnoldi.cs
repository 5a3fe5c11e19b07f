namespace Hme.Numerics.Sparse;

/// <summary>Builds an orthonormal basis of a Krylov space.</summary>
internal static class Arnoldi
{
    /// <summary>A vector that shrinks by more than this has lost digits, and is orthogonalised once more.</summary>
    private const double Cancellation = 1e-3;

    /// <summary>Makes vector <paramref name="m"/> orthonormal to the earlier ones, and returns its m + 1 coefficients.</summary>
    public static double[] Orthogonalise(double[][] basis, int m)
    {
        var vector = basis[m];
        var column = new double[m + 1];
        double before = Math.Sqrt(Vectors.Dot(vector, vector));
        for (int pass = 0; pass == 0 || (pass == 1 && column[m] < Cancellation * before); pass++)
        {
            for (int k = 0; k < m; k++)
            {
                double overlap = Vectors.Dot(basis[k], vector);
                Vectors.AddScaled(vector, -overlap, basis[k]);
                column[k] += overlap;
            }
            column[m] = Math.Sqrt(Vectors.Dot(vector, vector));
        }
        if (column[m] > 0)
            Vectors.Scale(vector, 1 / column[m]);
        return column;
    }
}
