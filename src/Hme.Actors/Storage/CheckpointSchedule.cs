namespace Hme.Actors.Storage;

/// <summary>Spaces a job's checkpoints by what they cost: the whole time from the order to the commit, although the job steps on meanwhile.</summary>
internal sealed class CheckpointSchedule(TimeSpan shortest, TimeProvider clock)
{
    /// <summary>Waiting 12 times the cost keeps the share at 1/13, with room for a window that grows.</summary>
    private const int WaitPerCost = 12;

    /// <summary>
    /// A small checkpoint is mostly waiting, but a large one takes the processor from the steps. So the wait grows with the
    /// window, up to this many times the cost: about Young's optimum for a cost of seconds and a fault every few hours.
    /// </summary>
    private const int MostWaitPerCost = 100;

    private const double StatesPerWait = 20_000;

    private static readonly TimeSpan Retry = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan LongestCheckpoint = TimeSpan.FromMinutes(10);

    private long since = clock.GetTimestamp();
    private TimeSpan wait;
    private long states;
    private bool failed;

    /// <summary>The cost of all the checkpoints completed.</summary>
    public TimeSpan Spent { get; private set; }

    public int Completed { get; private set; }

    /// <summary>Whether the open checkpoint has taken so long that a message of it must be lost.</summary>
    public bool IsOverdue => clock.GetElapsedTime(since) > LongestCheckpoint;

    public bool IsDue(bool urgent) =>
        (urgent && !failed) || clock.GetElapsedTime(since).Ticks >= Math.Max(shortest.Ticks, wait.Ticks);

    public void Began(long window) => (since, states) = (clock.GetTimestamp(), window);

    public void Ended(bool succeeded)
    {
        var cost = clock.GetElapsedTime(since);
        (since, failed) = (clock.GetTimestamp(), !succeeded);
        wait = succeeded ? Math.Min(MostWaitPerCost, WaitPerCost + (states / StatesPerWait)) * cost : Retry;
        if (succeeded)
            (Spent, Completed) = (Spent + cost, Completed + 1);
    }
}
