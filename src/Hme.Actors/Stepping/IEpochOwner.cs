using Hme.Actors.Storage;
using Hme.Numerics.Integration;

namespace Hme.Actors.Stepping;

/// <summary>The job for which a <see cref="EpochDriver"/> works.</summary>
internal interface IEpochOwner
{
    string JobId { get; }

    CheckpointSchedule Pace { get; }

    void Advanced(Round round, SolveTotals totals, int blocks, int shards);

    /// <summary>Tells the log and the client something about the job.</summary>
    void Note(string news);

    /// <summary>Gives a checkpoint its serial number.</summary>
    /// <returns>What records it as complete, once its parts are all written.</returns>
    Func<CheckpointManifest, Task> BeginCheckpoint(out long serial);
}
