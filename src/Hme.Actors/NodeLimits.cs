using Google.Protobuf;
using Hme.Numerics.Reading;

namespace Hme.Actors;

/// <summary>What a node accepts, whatever a client sends. docs/operations.md states the same figures.</summary>
internal static class NodeLimits
{
    public const int RequestBytes = 64 << 20;
    public const int JobBytes = 16 << 20;
    public const int ResultBytes = 256 << 20;
    public const int Connections = 128;
    public const int FinishedJobs = 32;
    public const int NameLength = 2 * Limits.NameLength;
    public const string MemoryAdvice = "Add workers, raise their --max-memory, or set --max-states.";

    /// <summary>A byte on the wire can stand for an object of dozens, so the objects are counted too.</summary>
    public const int JobObjects = 2_000_000;

    /// <summary>Objects in a message to or from a client, in which a job or a result is mere bytes.</summary>
    public const int RequestObjects = 20_000;

    /// <summary>Twice what the readers allow, since refinement adds to a formula.</summary>
    public const int FormulaDepth = 2 * Limits.FormulaDepth;

    /// <summary>Operations in all of a model's formulas, a shared part counting each time it is used.</summary>
    public const int FormulaSize = 2 * Limits.ModelSize;

    public static readonly TimeSpan FinishedJobLife = TimeSpan.FromDays(7);

    /// <exception cref="SolveException">The contract is larger than <see cref="ResultBytes"/>.</exception>
    public static int CheckSize(IMessage contract) =>
        contract.CalculateSize() is >= 0 and <= ResultBytes and var size
            ? size
            : throw new SolveException(
                $"The data exceed the {ResultBytes >> 20} MB that a cluster carries in one message. Ask for fewer times or species, or leave out --slow-states."
            );
}
