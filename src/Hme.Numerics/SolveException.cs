namespace Hme.Numerics;

/// <summary>A run on a valid model could not finish. The message says why and what to try.</summary>
public sealed class SolveException : Exception
{
    internal SolveException(string message, Exception? cause = null)
        : base(message, cause) { }
}
