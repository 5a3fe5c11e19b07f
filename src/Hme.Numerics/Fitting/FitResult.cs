namespace Hme.Numerics.Fitting;

/// <summary>One fit.</summary>
/// <param name="LogLikelihood">The natural logarithm, summed over the cells.</param>
/// <param name="Error">Its estimated error.</param>
/// <param name="Parameters">In the order of <see cref="FitSettings.Free"/>.</param>
/// <param name="Correlations">Of the parameters' logarithms, row by row; NaN for those without a standard error.</param>
/// <param name="Fitted">Each observed species' distribution in each sample, as it is seen.</param>
/// <param name="Warnings">What the user should know.</param>
internal sealed record FitResult(
    double LogLikelihood,
    double Error,
    ParameterEstimate[] Parameters,
    double[] Correlations,
    Distribution[] Fitted,
    string[] Warnings
)
{
    /// <summary>Whether the maximum was reached, and the likelihood computed to the accuracy wanted.</summary>
    public bool IsOk { get; init; } = true;

    public GoodnessOfFit Goodness { get; init; } = new(0, 1);
}

/// <summary>Why a parameter has no standard error.</summary>
internal enum EstimateNote
{
    None,
    AtLowerBound,
    AtUpperBound,
    NotDetermined,
}

/// <summary>An estimate with its 95% interval. What is not determined is NaN.</summary>
internal sealed record ParameterEstimate(
    double Value,
    double StandardError,
    double Lower,
    double Upper,
    EstimateNote Note
)
{
    /// <summary>The profile likelihood, ascending by value.</summary>
    public ProfilePoint[] Profile { get; init; } = [];
}

/// <summary>A value, and how far the best log-likelihood with that value lies below the maximum.</summary>
internal sealed record ProfilePoint(double Value, double Drop);
