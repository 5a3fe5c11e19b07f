namespace Hme.Numerics.Equations;

/// <summary>The pointers that a kernel is given. Each leads to planes of one number for each state of a tile, unless said otherwise.</summary>
internal static class KernelBuffers
{
    /// <summary>The partial moments that are read.</summary>
    public const int Source = 0;

    /// <summary>Single numbers, at the places that <see cref="MomentLayout"/> names.</summary>
    public const int Uniforms = 1;

    /// <summary>The same for all tiles: each state's offset along each axis, then each channel's mask of arrivals, times its rate if that is constant.</summary>
    public const int Shape = 2;

    /// <summary>The tile's slow-down factors, then its tables.</summary>
    public const int Fixed = 3;

    /// <summary>Each channel's flux out of each state: see <see cref="WorkPlanes"/>.</summary>
    public const int Work = 4;

    /// <summary>The partial moments that are added to; for the survey, the step's error.</summary>
    public const int Target = 5;

    /// <summary>Bounds on how fast each state changes: by slow reactions, then by fast ones.</summary>
    public const int Rates = 6;

    /// <summary>Vectors of eight running sums, then of running maxima.</summary>
    public const int Reductions = 7;

    /// <summary>A register and the fixed planes of states still to come, which a kernel may prefetch.</summary>
    public const int Ahead = 8;
    public const int FixedAhead = 9;

    public const int Count = 10;
}

/// <summary>The places of the survey's sums. The fast variables' first and second moments follow, in pairs.</summary>
internal static class DiagnosticSums
{
    public const int Error = 0;
    public const int Lost = 1;

    /// <summary>The probability that the rate cap holds back.</summary>
    public const int Slowed = 2;
    public const int Probability = 3;

    /// <summary>Σ |p|, and the gross flow: they tell whether a tile is idle.</summary>
    public const int Magnitude = 4;
    public const int Flow = 5;
    public const int Moments = 6;
}

/// <summary>The places of the survey's maxima. For each reaction follows the probability of a state that blocks it.</summary>
internal static class DiagnosticMaxima
{
    public const int SlowRate = 0;
    public const int TotalRate = 1;

    /// <summary>The probability of a state whose expected propensity is negative.</summary>
    public const int SwitchedOff = 2;

    /// <summary>The probability of a state in which a law of the label alone is not a propensity.</summary>
    public const int Fault = 3;

    /// <summary>The solve controller's own record of <see cref="DiagnosticSums.Slowed"/>.</summary>
    public const int Slowed = 4;
    public const int Blocked = 5;
}
