using System.Diagnostics;

namespace Hme.Fuzz;

/// <summary>Feeds a target mutated inputs. The same seed gives the same inputs in the same order.</summary>
internal sealed class Campaign(string name, Target target, int seed)
{
    private const int StackBytes = 1 << 20;
    private const int PoolSize = 500;
    private const int LargestKept = 20_000;
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    private readonly HashSet<string> findings = [];
    private Attempt? current;
    private long runs;
    private long accepted;
    private TimeSpan slowest;

    /// <summary>Returns the number of distinct findings, whose inputs are saved in the temporary folder.</summary>
    public int Run(TimeSpan duration)
    {
        var worker = new Thread(() => Work(duration), StackBytes) { IsBackground = true };
        worker.Start();
        while (!worker.Join(250))
        {
            // A thread cannot be stopped, so an input that hangs ends the campaign.
            if (Volatile.Read(ref current) is { } attempt && Stopwatch.GetElapsedTime(attempt.Started) > Patience)
            {
                Report("slow", $"An input took over {Patience.TotalSeconds} s.", attempt.Input);
                break;
            }
        }
        Console.WriteLine(
            $"{name}, seed {seed}: {runs} inputs, {accepted} accepted, slowest {slowest.TotalSeconds:F2} s, {findings.Count} findings"
        );
        return findings.Count;
    }

    private void Work(TimeSpan duration)
    {
        var random = new Random(seed);
        var mutator = new Mutator(target, random);
        var pool = new List<byte[]>();
        foreach (byte[] input in target.Seeds)
        {
            if (!Try(input))
                Report("seed", "A seed is not accepted, so its mutations would test little.", input);
            pool.Add(input);
        }
        for (var clock = Stopwatch.StartNew(); clock.Elapsed < duration; )
        {
            // Accepted inputs are mutated further, which reaches past the parser; the seeds themselves stay.
            byte[] input = mutator.Mutate(pool[random.Next(random.Next(4) == 0 ? target.Seeds.Length : pool.Count)]);
            if (!Try(input) || input.Length > LargestKept)
                continue;
            if (pool.Count < PoolSize)
                pool.Add(input);
            else
                pool[random.Next(target.Seeds.Length, PoolSize)] = input;
        }
    }

    private bool Try(byte[] input)
    {
        var attempt = new Attempt(input, Stopwatch.GetTimestamp());
        Volatile.Write(ref current, attempt);
        runs++;
        try
        {
            target.Run(input);
            accepted++;
            return true;
        }
        catch (Exception e)
        {
            if (!target.IsRefusal(e))
                Report($"{e.GetType()} {e.StackTrace}", e.ToString(), input);
            return false;
        }
        finally
        {
            Volatile.Write(ref current, null);
            slowest = TimeSpan.FromTicks(Math.Max(slowest.Ticks, Stopwatch.GetElapsedTime(attempt.Started).Ticks));
        }
    }

    private void Report(string kind, string details, byte[] input)
    {
        lock (findings)
        {
            if (!findings.Add(kind))
                return;
            string path = Path.Combine(Path.GetTempPath(), $"hme-fuzz-{name}-{seed}-{runs}.bin");
            File.WriteAllBytes(path, input);
            Console.WriteLine($"Finding, saved as {path}\n{details}\n");
        }
    }

    private sealed record Attempt(byte[] Input, long Started);
}
