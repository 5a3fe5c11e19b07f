using System.Diagnostics;

namespace Hme.Actors.Tests.Processes;

/// <summary>Polls for a condition. The limit only ends a test that has failed, so it is generous.</summary>
internal static class Wait
{
    private static readonly TimeSpan Limit = TimeSpan.FromSeconds(120);

    public static Task Until(Func<bool> condition, Func<string> what) =>
        For(() => Task.FromResult(condition()), met => met, _ => what());

    /// <summary>A cluster that cannot answer counts as one that is not there yet.</summary>
    public static async Task<T> For<T>(Func<Task<T>> look, Func<T, bool> wanted, Func<T, string> what)
    {
        var (last, failure) = (default(T), "");
        for (
            long start = Stopwatch.GetTimestamp();
            Stopwatch.GetElapsedTime(start) < Limit;
            await Task.Delay(Stopwatch.GetElapsedTime(start).TotalSeconds < 2 ? 20 : 150)
        )
        {
            try
            {
                if (wanted(last = await look()))
                    return last;
            }
            catch (ClusterException cause)
            {
                failure = cause.Message;
            }
        }
        throw new TimeoutException($"Waited in vain for {what(last)} {failure}");
    }
}
