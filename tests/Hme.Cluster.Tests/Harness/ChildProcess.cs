using System.Diagnostics;
using System.Globalization;

namespace Hme.Cluster.Tests.Harness;

/// <summary>A program that a test starts. Disposing it ends it and its children.</summary>
internal sealed class ChildProcess : IDisposable
{
    /// <summary>Only a hang takes this long.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromMinutes(10);

    private readonly Process process;
    private readonly Task<string> output,
        error;

    public ChildProcess(string folder, string[] command, params (string Name, string Value)[] environment)
    {
        var start = new ProcessStartInfo(command[0], command[1..])
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };

        // A build server would outlive the child and hold its pipes open.
        start.Environment["MSBUILDDISABLENODEREUSE"] = "1";
        start.Environment["DOTNET_CLI_USE_MSBUILD_SERVER"] = "0";
        start.Environment["UseSharedCompilation"] = "false";
        foreach (var (name, value) in environment)
            start.Environment[name] = value;
        process = Process.Start(start);
        (output, error) = (Drain(process.StandardOutput), Drain(process.StandardError));
    }

    /// <summary>The published hme that HME_PROGRAM names, if any.</summary>
    public static string? Published =>
        Environment.GetEnvironmentVariable("HME_PROGRAM") is { Length: > 0 } program ? program : null;

    /// <summary>The command line of that hme, or else of the one that was built with these tests.</summary>
    public static string[] Hme =>
        Published is { } program ? [program] : ["dotnet", Path.Combine(AppContext.BaseDirectory, "hme.dll")];

    public bool HasExited => process.HasExited;

    public static Ending Run(string folder, string[] command, params (string Name, string Value)[] environment)
    {
        using var child = new ChildProcess(folder, command, environment);
        return child.Wait();
    }

    public void Signal(string name) =>
        Run(".", ["sh", "-c", $"kill -{name} {process.Id.ToString(CultureInfo.InvariantCulture)}"]).Succeeded();

    public Ending Wait()
    {
        Assert.True(
            process.WaitForExit(Patience) && Task.WaitAll([output, error], Patience),
            $"{process.StartInfo.FileName} did not end."
        );
        return new(process.ExitCode, output.Result, error.Result);
    }

    public void Dispose()
    {
        process.Kill(entireProcessTree: true);
        process.WaitForExit();
        process.Dispose();
    }

    private static Task<string> Drain(StreamReader reader) =>
        Task.Factory.StartNew(
            reader.ReadToEnd,
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
}
