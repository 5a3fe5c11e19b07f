using System.Runtime.InteropServices;
using Hme.Numerics.Compilation;

namespace Hme.Numerics.Integration;

/// <summary>
/// Asks Linux to back the tiles and mail of a large window with huge pages, which spares a stage most of its address translations.
/// It is only advice: the memory keeps its contents and stays the collector's, and a refusal changes nothing.
/// </summary>
internal static unsafe partial class HugePages
{
    private const nuint Size = 2 << 20;

    /// <summary>MADV_COLLAPSE, which Linux knows since 6.1.</summary>
    private const int Collapse = 25;

    /// <summary>A process that has made fewer bytes of them than this gains too little.</summary>
    private const long LeastBytes = 16 << 20;

    private const string Setting = "/sys/kernel/mm/transparent_hugepage/enabled";

    private static long bytesSeen;
    private static bool? isAllowed;

    /// <summary>Advises each huge page that ends within a new buffer. Buffers lie one after another, so such a page is full.</summary>
    public static void Advise(AlignedBuffer buffer)
    {
        if (Interlocked.Add(ref bytesSeen, 8L * buffer.Length) < LeastBytes || !(isAllowed ??= IsAllowed()))
            return;
        nuint start = (nuint)buffer.Start,
            end = (nuint)(buffer.Start + buffer.Length);
        for (nuint page = start & ~(Size - 1); page + Size <= end; page += Size)
        {
            // Linux passes over a page of which nothing was ever written.
            Volatile.Write(ref *(double*)Math.Max(page, start), *(double*)Math.Max(page, start));
            _ = MemoryAdvice(page, Size, Collapse);
        }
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
