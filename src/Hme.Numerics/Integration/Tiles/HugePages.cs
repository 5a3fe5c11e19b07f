using System.Runtime.InteropServices;

namespace Hme.Numerics.Integration;

/// <summary>
/// Asks Linux to back the tiles of a large window with huge pages, which spares a stage most of its address translations.
/// It is only advice: the memory keeps its contents and stays the collector's, and a refusal changes nothing.
/// </summary>
internal static unsafe partial class HugePages
{
    private const nuint Size = 2 << 20;

    /// <summary>MADV_COLLAPSE, which Linux knows since 6.1.</summary>
    private const int Collapse = 25;

    /// <summary>A process that has made fewer bytes of tiles than this gains too little.</summary>
    private const long LeastBytes = 16 << 20;

    private const string Setting = "/sys/kernel/mm/transparent_hugepage/enabled";

    private static long bytesSeen;
    private static bool? isAllowed;

    /// <summary>Advises each huge page that ends within the new numbers. Tiles lie one after another, so such a page is full.</summary>
    public static void Advise(double* start, int length)
    {
        if (Interlocked.Add(ref bytesSeen, 8L * length) < LeastBytes || !(isAllowed ??= IsAllowed()))
            return;
        nuint first = (nuint)start & ~(Size - 1),
            end = (nuint)(start + length) & ~(Size - 1);
        if (end > first)
            _ = MemoryAdvice(first, end - first, Collapse);
    }

    private static bool IsAllowed()
    {
        try
        {
            return OperatingSystem.IsLinux()
                && !File.ReadAllText(Setting).Contains("[never]", StringComparison.Ordinal);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int MemoryAdvice(nuint start, nuint length, int advice);
}
