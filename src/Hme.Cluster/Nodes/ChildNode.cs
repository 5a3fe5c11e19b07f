using System.Diagnostics;
using Hme.Cluster.Screen;

namespace Hme.Cluster.Nodes;

/// <summary>A node in a process of its own. It stops when its standard input closes, so it cannot outlive this process.</summary>
internal sealed class ChildNode : IDisposable
{
    private const string ConsoleVariable = "HME_PBM_PORT";
    private const int DefaultConsolePort = 9110;

    private static readonly TimeSpan LeaveTimeout = TimeSpan.FromSeconds(25);

    private readonly Process process;
    private readonly TaskCompletionSource<string> ready = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public ChildNode(int index, string name, IEnumerable<string> arguments, string? database, Terminal terminal)
    {
        string program = Environment.ProcessPath!;
        string[] assembly =
            Path.GetFileNameWithoutExtension(program) == "dotnet" ? [typeof(ChildNode).Assembly.Location] : [];
        var start = new ProcessStartInfo(program, [.. assembly, .. arguments, "--supervised"])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        start.Environment[StoreOptions.Variable] = database;

        // Each child of a build with Petabridge.Cmd needs a console port of its own.
        int console = int.TryParse(Environment.GetEnvironmentVariable(ConsoleVariable), out int given)
            ? given
            : DefaultConsolePort;
        start.Environment[ConsoleVariable] = $"{console + index}";
        process = Process.Start(start)!;
        process.OutputDataReceived += (_, line) =>
        {
            if (line.Data?.Split(' ') is ["ready", var address])
                ready.TrySetResult(address);
        };
        process.ErrorDataReceived += (_, line) =>
        {
            if (line.Data is not null)
                terminal.Note(name, line.Data);
        };
        process.BeginOutputReadLine();
        process.BeginErrorReadLine();
        Exited = process.WaitForExitAsync();
    }

    public Task Exited { get; }

    /// <summary>Whether it ended other than by being asked to.</summary>
    public bool HasCrashed => Exited.IsCompleted && process.ExitCode != ExitCode.Done;

    /// <returns>Its address, once it has joined.</returns>
    public async Task<string> Joined(CancellationToken cancellation) =>
        await Task.WhenAny(ready.Task, Exited).WaitAsync(cancellation) == ready.Task
            ? await ready.Task
            : throw new IOException("The cluster could not start. The lines above say why.");

    public void AskToStop() => process.StandardInput.Close();

    public void Dispose()
    {
        AskToStop();
        if (!process.WaitForExit(LeaveTimeout))
            process.Kill();
        process.Dispose();
    }
}
