using Akka.Actor;
using Hme.Actors.Contracts;

namespace Hme.Actors.Storage;

/// <summary>One coordinator's hold on the ledger. A change counts once a majority of the nodes has answered and the journal has it.</summary>
internal sealed class LedgerWriter(ActorSystem system, string cluster, Func<Task> confirmMajority) : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(40);

    private readonly SemaphoreSlim turn = new(1);
    private volatile Ledger? current;
    private volatile IActorRef? journal;
    private volatile bool closed;

    public JobEntry[] Jobs => current?.Jobs ?? [];

    /// <summary>Whether another coordinator has begun a later term. This one can then change nothing.</summary>
    public bool IsSuperseded { get; private set; }

    /// <summary>The first change that succeeds reads the ledger and begins this coordinator's term.</summary>
    /// <exception cref="ClusterException">The change may or may not be stored; the next one that succeeds overwrites it.</exception>
    public async Task Change(Func<JobEntry[], JobEntry[]> change)
    {
        await turn.WaitAsync();
        try
        {
            await confirmMajority();
            if (closed)
                throw new ClusterException("The coordinator has moved.");
            var before = journal is null ? await Reopen() : current!;
            var after = before with { Jobs = change(before.Jobs) };
            if (
                await journal.Ask<Status>(new Stored(StoredEnvelope.Pack(after.ToContract())), Patience)
                is Status.Failure refused
            )
                throw refused.Cause;
            current = after;
        }
        catch (Exception failure)
        {
            CloseJournal();
            throw failure is AskTimeoutException or TimeoutException
                ? Database.Away(new TimeoutException("it does not answer"))
                : failure;
        }
        finally
        {
            turn.Release();
        }
    }

    public Task Change(string job, Func<JobEntry, JobEntry> change) =>
        Change(jobs => Array.ConvertAll(jobs, entry => entry.Id == job ? change(entry) : entry));

    public void Dispose()
    {
        closed = true;
        CloseJournal();
    }

    private async Task<Ledger> Reopen()
    {
        var recovered = new TaskCompletionSource<Ledger?>(TaskCreationOptions.RunContinuationsAsynchronously);
        journal = system.ActorOf(Props.Create(() => new LedgerJournal(cluster, recovered)));
        var stored = await recovered.Task.WaitAsync(Patience);
        if (current is null)
            return new((stored?.Term ?? 0) + 1, Random.Shared.NextInt64(), stored?.Jobs ?? []);
        IsSuperseded |= stored is not null && stored.Term >= current.Term && stored.Owner != current.Owner;
        return IsSuperseded ? throw new ClusterException("Another coordinator has taken over this database.") : current;
    }

    private void CloseJournal() => Interlocked.Exchange(ref journal, null)?.Tell(PoisonPill.Instance);
}
