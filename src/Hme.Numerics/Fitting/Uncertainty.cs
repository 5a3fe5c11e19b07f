using Hme.Numerics.Sparse;

namespace Hme.Numerics.Fitting;

/// <summary>Standard errors and intervals from the observed information, which is taken in the parameters' logarithms.</summary>
/// <param name="Estimates">One for each parameter.</param>
/// <param name="Correlations">See <see cref="FitResult"/>.</param>
internal sealed record Uncertainty(ParameterEstimate[] Estimates, double[] Correlations)
{
    /// <summary>95% of a Gaussian lies within this many deviations.</summary>
    public const double Deviations = 1.959964;

    /// <summary>A logarithm with a larger standard error leaves its parameter open by a factor of 50 each way.</summary>
    private const double LargestError = 2;

    /// <summary>Added to the information, so that a direction without any gives a large error and not a division by zero.</summary>
    private const double LeastInformation = 1e-6;

    /// <summary>A logarithm this near a bound is at it.</summary>
    private const double NearBound = 1e-6;

    /// <summary>The gradient is differenced over this share of a standard error, but at most over the second number.</summary>
    private const double StepShare = 0.1;

    private const double LargestStep = 0.01;

    public static Uncertainty Of(Fitter fitter, Evaluation best)
    {
        int n = best.Point.Length;
        EstimateNote[] notes = [.. Enumerable.Range(0, n).Select(i => BoundOf(fitter, best.Point, i))];
        bool[] isHeld = Array.ConvertAll(notes, note => note != EstimateNote.None);
        var covariance = Inverse(ObservedInformation(fitter, best, isHeld), isHeld);

        // The scores show a direction without information exactly, and what holding a parameter at its bound hides.
        var byScores = Inverse(best.Curvature, new bool[n]);
        var byScoresHeld = Inverse(best.Curvature, isHeld);
        var estimates = new ParameterEstimate[n];
        for (int i = 0; i < n; i++)
        {
            double error = Math.Sqrt(covariance[i, i] * Math.Max(1, byScores[i, i] / byScoresHeld[i, i]));
            bool isOpen = !(error < LargestError && byScores[i, i] < 100 * LargestError * LargestError);
            notes[i] = !isHeld[i] && isOpen ? EstimateNote.NotDetermined : notes[i];
            error = notes[i] == EstimateNote.None ? error : double.NaN;
            double value = notes[i] switch
            {
                EstimateNote.AtLowerBound => fitter.Parameters[i].Lower,
                EstimateNote.AtUpperBound => fitter.Parameters[i].Upper,
                _ => Math.Exp(best.Point[i]),
            };
            estimates[i] = new(
                value,
                value * error,
                value * Math.Exp(-Deviations * error),
                value * Math.Exp(Deviations * error),
                notes[i]
            );
        }
        var correlations = new double[n * n];
        for (int c = 0; c < correlations.Length; c++)
        {
            var (i, k) = Math.DivRem(c, n);
            bool isKnown = notes[i] == EstimateNote.None && notes[k] == EstimateNote.None;
            correlations[c] = isKnown
                ? Math.Clamp(covariance[i, k] / Math.Sqrt(covariance[i, i] * covariance[k, k]), -1, 1)
                : double.NaN;
        }
        return new(estimates, correlations);
    }

    public static EstimateNote BoundOf(Fitter fitter, double[] point, int i) =>
        point[i] < fitter.Lower[i] + NearBound ? EstimateNote.AtLowerBound
        : point[i] > fitter.Upper[i] - NearBound ? EstimateNote.AtUpperBound
        : EstimateNote.None;

    /// <summary>Minus the Hessian, from differences of the exact gradient.</summary>
    private static SmallMatrix ObservedInformation(Fitter fitter, Evaluation best, bool[] isHeld)
    {
        int n = isHeld.Length;
        var information = new SmallMatrix(n);
        for (int i = 0; i < n; i++)
        {
            double step = Math.Min(LargestStep, StepShare / Math.Sqrt(best.Curvature[i, i]));
            double[]? Gradient(int sign) =>
                isHeld[i]
                    ? null
                    : fitter.Fine([.. best.Point.Select((x, k) => k == i ? x + (sign * step) : x)])?.Gradient;
            if (Gradient(-1) is not { } below || Gradient(1) is not { } above)
                continue;
            for (int k = 0; k < n; k++)
                information[i, k] = (below[k] - above[k]) / (2 * step);
        }
        return information.Transposed().Add(1, information).Times(0.5);
    }

    /// <summary>The inverse over the parameters that are not held. Negative curvature counts as none.</summary>
    private static SmallMatrix Inverse(SmallMatrix information, bool[] isHeld)
    {
        var matrix = information.Times(1);
        for (int i = 0; i < isHeld.Length; i++)
        {
            for (int k = 0; k < isHeld.Length; k++)
                matrix[i, k] = isHeld[i] || isHeld[k] ? (i == k ? 1 : 0) : matrix[i, k];
        }
        var dense = MathNet.Numerics.LinearAlgebra.Double.DenseMatrix.Create(matrix.Size, matrix.Size, (i, k) =>
            matrix[i, k]
        );
        var eigen = dense.Evd(MathNet.Numerics.LinearAlgebra.Symmetricity.Symmetric);
        var inverse = new SmallMatrix(matrix.Size);
        for (int e = 0; e < matrix.Size; e++)
        {
            double weight = 1 / Math.Max(LeastInformation, eigen.EigenValues[e].Real);
            for (int c = 0; c < matrix.Size * matrix.Size; c++)
                inverse[c / matrix.Size, c % matrix.Size] +=
                    weight * eigen.EigenVectors[c / matrix.Size, e] * eigen.EigenVectors[c % matrix.Size, e];
        }
        return inverse;
    }
}
