namespace Hme.Numerics;

/// <summary>What keeps a distribution from being listed count by count, whether it was solved for or sampled.</summary>
internal static class DistributionLimits
{
    /// <summary>A wider distribution could not be written out.</summary>
    public const long MaxSupport = 20_000_000;

    public static SolveException TooWide(string name) =>
        new(
            $"The distribution of '{name}' spans more than {MaxSupport} counts, too many to list. Leave it out of --species, or lower --system-size."
        );

    public static ModelException NotANumber(string name) =>
        new($"The rule for '{name}' is not a number in a state that the model reaches.");
}
