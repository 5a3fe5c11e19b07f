using Akka.Actor;
using Hme.Actors.Contracts;

namespace Hme.Actors.Storage;

/// <summary>One coordinator's hold on the ledger. A change counts once a majority of the nodes has answered and the journal has it.</summary>
internal sealed class LedgerWriter(ActorSystem system, string cluster, Func<Task> confirmMajority) : IDisposable
{
    private readonly SemaphoreSlim turn = new(1);
    private volatile Ledger? current;
    private volatile IActorRef? journal;
    private volatile bool closed;

    /// <summary>The jobs as last stored. Only <see cref="Change(Action{IList{JobEntry}})"/> may change them.</summary>
    public IReadOnlyList<JobEntry> Jobs => current?.Jobs ?? [];

    /// <summary>Whether another coordinator has begun a later term. This one can then change nothing.</summary>
    public bool IsSuperseded { get; private set; }

    public JobEntry? Find(string id) => Jobs.FirstOrDefault(job => job.Id == id);

    /// <summary>The first change that succeeds reads the ledger and begins this coordinator's term.</summary>
    /// <exception cref="ClusterException">The change may or may not be stored; the next one that succeeds overwrites it.</exception>
    public async Task Change(Action<IList<JobEntry>> change)
    {
        await turn.WaitAsync();
        try
        {
            await confirmMajority();
            if (closed)
                throw new ClusterException("The coordinator has moved.");
            var next = (journal is null ? await Reopen() : current!).Clone();
            change(next.Jobs);
            await Database.Ask(journal!, new Stored(StoredEnvelope.Pack(next)));
            current = next;
        }
        catch
        {
            CloseJournal();
            throw;
        }
        finally
        {
            turn.Release();
        }
    }

    public Task Change(string id, Action<JobEntry> change) =>
        Change(jobs => jobs.Where(job => job.Id == id).ToList().ForEach(change));

    public void Dispose()
    {
        closed = true;
        CloseJournal();
    }

    private async Task<Ledger> Reopen()
    {
        var recovered = new TaskCompletionSource<Ledger>(TaskCreationOptions.RunContinuationsAsynchronously);
        journal = system.ActorOf(Props.Create(() => new LedgerJournal(cluster, recovered)));
        var stored = await recovered.Task;
        if (current is null)
            return new()
            {
                Term = stored.Term + 1,
                Owner = Random.Shared.NextInt64(),
                Jobs = { stored.Jobs },
            };
        IsSuperseded |= stored.Term >= current.Term && stored.Owner != current.Owner;
        return IsSuperseded ? throw new ClusterException("Another coordinator has taken over this database.") : current;
    }

    private void CloseJournal() => Interlocked.Exchange(ref journal, null)?.Tell(PoisonPill.Instance);
}
