using Akka.Actor;
using Akka.Persistence;
using Hme.Actors.Contracts;

namespace Hme.Actors.Storage;

/// <summary>
/// Journals the ledger. The database refuses a second entry under one sequence number, so of two coordinators only one
/// can write. This actor stops on any failure, and its successor finds out what was written.
/// </summary>
internal sealed class LedgerJournal(string cluster, TaskCompletionSource<Ledger> recovered) : UntypedPersistentActor
{
    private const int EntriesKept = 4;

    private byte[]? newest;

    public override string PersistenceId => $"ledger-{cluster}";

    public override Recovery Recovery => new(SnapshotSelectionCriteria.None);

    protected override void OnRecover(object message)
    {
        if (message is Stored stored && StoredEnvelope.IsIntact(stored.Bytes))
            newest = stored.Bytes;
        if (message is not RecoveryCompleted)
            return;
        try
        {
            recovered.TrySetResult(newest is null ? new() : StoredEnvelope.Unpack<Ledger>(newest));
        }
        catch (InvalidDataException failure)
        {
            string advice = "Use that version, or an empty database.";
            recovered.TrySetException(
                new ClusterException($"The database's list of jobs cannot be read: {failure.Message}. {advice}")
            );
        }
    }

    protected override void OnCommand(object message)
    {
        if (message is not Stored entry)
            return;
        Persist(entry, _ =>
        {
            Sender.Tell(new Status.Success(null));
            if (LastSequenceNr % EntriesKept == 0)
                DeleteMessages(LastSequenceNr - EntriesKept);
        });
    }

    protected override void OnRecoveryFailure(Exception reason, object? message = null) =>
        recovered.TrySetException(Database.Away(reason));

    protected override void OnPersistFailure(Exception cause, object @event, long sequenceNr) =>
        Sender.Tell(new Status.Failure(Database.Away(cause)));

    protected override void OnPersistRejected(Exception cause, object @event, long sequenceNr)
    {
        OnPersistFailure(cause, @event, sequenceNr);
        Context.Stop(Self);
    }

    protected override void PostStop() => recovered.TrySetException(new ClusterException("The node is stopping."));
}
