namespace Hme.Actors;

internal enum FailureKind
{
    /// <summary>The workers changed in an orderly way.</summary>
    Regroup = 0,

    /// <summary>A node or a message was lost.</summary>
    Lost = 1,

    /// <summary>The database is away.</summary>
    Unavailable = 2,

    /// <summary>The checkpoint being read is torn or corrupt.</summary>
    Damaged = 3,

    /// <summary>An unforeseen exception, which may not recur.</summary>
    Error = 4,

    /// <summary>The run cannot finish, and would fail again in the same way.</summary>
    Fatal = 5,

    /// <summary>The model or an option is at fault.</summary>
    BadInput = 6,

    /// <summary>A worker lacks the memory for its shard.</summary>
    NoRoom = 7,
}

/// <summary>Why an epoch ended before its plan did.</summary>
internal sealed record JobFailure(FailureKind Kind, string Cause)
{
    public static JobFailure Of(Exception failure) =>
        failure switch
        {
            AggregateException { InnerException: { } inner } => Of(inner),
            ModelException => new(FailureKind.BadInput, failure.Message),
            SolveException => new(FailureKind.Fatal, failure.Message),
            OutOfMemoryException => new(
                FailureKind.Fatal,
                "The job needs more memory than a node may use. Add workers, raise their --max-memory, or set --max-states."
            ),
            ClusterException => new(FailureKind.Unavailable, failure.Message),
            InvalidDataException => new(FailureKind.Error, $"a message is malformed: {failure.Message}"),
            _ => new(FailureKind.Error, $"{failure.GetType().Name}: {failure.Message}"),
        };
}
