using System.Runtime.InteropServices;

namespace Hme.Native;

/// <summary>The published hme on x86-64 Linux. It replaces itself with the program beside it that suits the command and the processor.</summary>
internal static partial class Launcher
{
    private const int Failed = 1;

    private static int Main(string[] args)
    {
        string path = "";
        foreach (string program in Programs.For(args, ProcessorFlags()))
        {
            path = Path.Combine(AppContext.BaseDirectory, program);
            _ = Execute(path, [path, .. args, null]);
        }
        Console.Error.WriteLine($"error: Cannot start {path}: {Marshal.GetLastPInvokeErrorMessage()}.");
        return Failed;
    }

    /// <summary>The kernel's list holds only what both it and the processor support.</summary>
    private static string[] ProcessorFlags()
    {
        try
        {
            using var lines = new StreamReader("/proc/cpuinfo");
            while (lines.ReadLine() is { } line)
            {
                if (line.StartsWith("flags", StringComparison.Ordinal))
                    return line.Split(' ');
            }
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            // The program with the runtime suits every processor.
        }
        return [];
    }

    /// <summary>Returns only if it fails.</summary>
    [LibraryImport("libc", EntryPoint = "execv", StringMarshalling = StringMarshalling.Utf8, SetLastError = true)]
    private static partial int Execute(string path, string?[] arguments);
}
