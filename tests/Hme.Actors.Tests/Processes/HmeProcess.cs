using System.Collections.Concurrent;
using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Hme.Actors.Tests.Processes;

/// <summary>A run of the real program: the one built beside this assembly, or the published one that HME_PROGRAM names.</summary>
internal sealed class HmeProcess : IDisposable
{
    private readonly Process process;
    private readonly ConcurrentQueue<string> output = [];
    private readonly ConcurrentQueue<string> errors = [];

    public HmeProcess(
        IEnumerable<string> arguments,
        IReadOnlyDictionary<string, string> environment = null,
        string assembly = "hme",
        string program = null
    )
    {
        var start =
            assembly == "hme"
            && (program ?? Environment.GetEnvironmentVariable("HME_PROGRAM")) is { Length: > 0 } published
                ? new ProcessStartInfo(published, arguments)
                : new ProcessStartInfo(
                    "dotnet",
                    [Path.Combine(AppContext.BaseDirectory, $"{assembly}.dll"), .. arguments]
                );
        start.RedirectStandardInput = start.RedirectStandardOutput = start.RedirectStandardError = true;

        start.Environment.Remove("HME_DATABASE");
        start.Environment.Remove("HME_TLS");
        foreach (var (name, value) in environment ?? new Dictionary<string, string>())
            start.Environment[name] = value;
        process = Process.Start(start);
        Id = process.Id;
        process.OutputDataReceived += (_, line) => Keep(output, line.Data);
        process.ErrorDataReceived += (_, line) => Keep(errors, line.Data);
        process.BeginOutputReadLine();
        process.BeginErrorReadLine();
    }

    public int Id { get; }

    public bool HasExited => process.HasExited;

    public string Output => string.Join('\n', output);

    public string Errors => string.Join('\n', errors);

    /// <summary>Runs a command that must succeed, and gives its standard output.</summary>
    public static async Task<string> Run(params string[] arguments)
    {
        using var run = new HmeProcess(arguments);
        await run.Succeeds();
        return run.Output;
    }

    /// <summary>The address in the line that a node prints when it has joined.</summary>
    public async Task<string> Ready()
    {
        await Wait.Until(() => Line() is not null || HasExited, () => $"a ready line; its errors:\n{Errors}");
        return Line()?.Split(' ')[1]
            ?? throw new InvalidOperationException($"It exited with {await Exit()} before it was ready:\n{Errors}");

        string Line() => output.FirstOrDefault(line => line.StartsWith("ready ", StringComparison.Ordinal));
    }

    public async Task<int> Exit(int seconds = 180)
    {
        if (
            await Task.WhenAny(process.WaitForExitAsync().WaitAsync(TimeSpan.FromSeconds(seconds))) is
            { IsFaulted: true }
        )
            throw new TimeoutException($"It did not exit within {seconds} s:\n{Errors}");
        return process.ExitCode;
    }

    public async Task Succeeds(int seconds = 180)
    {
        if (await Exit(seconds) != 0)
            throw new InvalidOperationException($"It exited with {process.ExitCode}:\n{Errors}");
    }

    /// <summary>Lets it run only in short slices. Checkpoints follow the clock, so a run cannot end before they are due, however fast the machine.</summary>
    public async Task CrawlUntil(Func<bool> condition)
    {
        for (int slice = 0; !condition(); slice++)
        {
            await Task.Delay(30);
            Freeze();
            await Task.Delay(slice < 200 ? 800 : throw new TimeoutException($"The condition was not met:\n{Errors}"));
            Wake();
        }
    }

    public void Kill()
    {
        process.Kill();
        process.WaitForExit(10_000);
    }

    public void Terminate() => Signal(15);

    public void Freeze() => Signal(OperatingSystem.IsLinux() ? 19 : 17);

    public void Wake() => Signal(OperatingSystem.IsLinux() ? 18 : 19);

    public void Dispose()
    {
        process.Kill(entireProcessTree: true);
        process.WaitForExit(10_000);
        process.Dispose();
    }

    private static void Keep(ConcurrentQueue<string> lines, string line)
    {
        if (line is not null)
            lines.Enqueue(line);
    }

    [DllImport("libc", EntryPoint = "kill")]
    private static extern int SendSignal(int processId, int signal);

    private void Signal(int signal)
    {
        if (HasExited || SendSignal(Id, signal) != 0)
            throw new InvalidOperationException($"Process {Id} could not be signalled:\n{Errors}");
    }
}
