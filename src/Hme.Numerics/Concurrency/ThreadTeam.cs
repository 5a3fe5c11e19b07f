using System.Runtime.ExceptionServices;

namespace Hme.Numerics.Concurrency;

/// <summary>Work that falls into independent items.</summary>
internal interface IParallelWork
{
    void Run(int worker, int item);
}

/// <summary>
/// Threads that share out a stage's tiles. A stage can take microseconds, so they spin briefly before they sleep. Each
/// starts on its own range, which keeps its tiles in its cache, and then helps the others.
/// </summary>
internal sealed class ThreadTeam(int size) : IDisposable
{
    /// <summary>Counters this far apart do not share a cache line.</summary>
    private const int Spacing = 32;

    private const int Spins = 2_000;

    private readonly int[] next = new int[(size + 1) * Spacing];
    private readonly object sleepers = new();
    private IParallelWork? work;
    private int items;
    private int generation;
    private int inside;
    private int asleep;
    private volatile bool open;
    private volatile bool dismissed;
    private bool started;
    private ExceptionDispatchInfo? failure;

    public int Size => size;

    public void Share(IParallelWork shared, int count)
    {
        for (int worker = 1; !started && worker < size; worker++)
            new Thread(Serve) { IsBackground = true, Name = "hme worker" }.Start(worker);
        (started, work, items) = (true, shared, count);
        for (int worker = 0; worker < size; worker++)
            next[(worker + 1) * Spacing] = RangeStart(worker);
        open = true;
        Wake();
        Work(0);

        // A worker that the system has not scheduled is not waited for: only those that came in while the door was open.
        open = false;
        for (var spin = default(SpinWait); Interlocked.CompareExchange(ref inside, 0, 0) > 0; )
            spin.SpinOnce(sleep1Threshold: -1);
        failure?.Throw();
    }

    public void Dispose()
    {
        dismissed = true;
        Wake();
    }

    private int RangeStart(int worker) => (int)((long)items * worker / size);

    private void Wake()
    {
        Interlocked.Increment(ref generation);
        if (Volatile.Read(ref asleep) == 0)
            return;
        lock (sleepers)
            Monitor.PulseAll(sleepers);
    }

    private void Work(int worker)
    {
        try
        {
            for (int turn = 0; turn < size; turn++)
            {
                int owner = (worker + turn) % size;
                for (
                    int item, end = RangeStart(owner + 1);
                    (item = Interlocked.Increment(ref next[(owner + 1) * Spacing]) - 1) < end;

                )
                    work!.Run(worker, item);
            }
        }
        catch (Exception exception)
        {
            failure = ExceptionDispatchInfo.Capture(exception);
        }
    }

    private void Serve(object? worker)
    {
        for (int seen = 0; !dismissed; )
        {
            for (int spin = 0; spin < Spins && Volatile.Read(ref generation) == seen; spin++)
                Thread.SpinWait(1);
            if (Volatile.Read(ref generation) == seen)
                Sleep(seen);
            seen = Volatile.Read(ref generation);
            Interlocked.Increment(ref inside);
            if (open)
                Work((int)worker!);
            Interlocked.Decrement(ref inside);
        }
    }

    private void Sleep(int seen)
    {
        lock (sleepers)
        {
            Interlocked.Increment(ref asleep);
            while (Volatile.Read(ref generation) == seen && !dismissed)
                Monitor.Wait(sleepers);
            Interlocked.Decrement(ref asleep);
        }
    }
}
