using System.Diagnostics;
using System.Globalization;
using System.Runtime.InteropServices;

namespace Hme.Benchmarks;

/// <summary>What a whole child process took and said. CPU time comes from getrusage, so the benchmarks need Linux.</summary>
internal sealed unsafe partial record Usage(
    int ExitCode,
    double CpuSeconds,
    double WallSeconds,
    double Megabytes,
    string Output,
    string Errors
)
{
    /// <summary>The seconds that a baseline gives as the last word of its messages, without its compilation.</summary>
    public double ReportedSeconds => double.Parse(Require().Errors.Trim().Split(' ')[^1], CultureInfo.InvariantCulture);

    public static Usage Of(string program, params string[] arguments)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment = { ["PYTHONDONTWRITEBYTECODE"] = "1" },
        };
        var (before, clock, peak) = (ChildSeconds(), Stopwatch.StartNew(), 0L);
        using var process = Process.Start(start)!;
        var (output, errors) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        while (!process.WaitForExit(clock.ElapsedMilliseconds < 100 ? 1 : 20))
            peak = Math.Max(peak, PeakBytes(process));
        return new(
            process.ExitCode,
            ChildSeconds() - before,
            clock.Elapsed.TotalSeconds,
            peak / 1e6,
            output.Result,
            errors.Result
        );
    }

    public Usage Require() =>
        ExitCode == 0 ? this : throw new InvalidOperationException($"Exit code {ExitCode}: {Output}{Errors}");

    private static long PeakBytes(Process process)
    {
        try
        {
            process.Refresh();
            return process.PeakWorkingSet64;
        }
        catch (InvalidOperationException)
        {
            return 0;
        }
    }

    private static double ChildSeconds()
    {
        const int Children = -1;
        long* usage = stackalloc long[18];
        return GetUsage(Children, usage) == 0 ? usage[0] + usage[2] + ((usage[1] + usage[3]) / 1e6) : double.NaN;
    }

    [LibraryImport("libc", EntryPoint = "getrusage")]
    private static partial int GetUsage(int who, long* usage);
}
