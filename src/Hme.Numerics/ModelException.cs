namespace Hme.Numerics;

/// <summary>The model or an option cannot be used. The message names the cause and, where there is one, the cure.</summary>
public sealed class ModelException : Exception
{
    internal ModelException(string message, Exception? cause = null)
        : base(message, cause) { }

    /// <summary>Whether one partition's equations are too large, so that another partition may still do.</summary>
    internal bool IsSizeLimit { get; init; }
}
