using System.Runtime.InteropServices;

namespace Hme.Numerics.Compilation;

/// <summary>A function and its constants in pages of their own, which are never writable and executable at once.</summary>
internal sealed unsafe partial class MachineCode
{
    private const int ReadAndWrite = 3;
    private const int ReadAndExecute = 5;
    private const int PrivateAndAnonymous = 0x22;
    private const int CacheLine = 64;

    private readonly byte* start;
    private readonly long* constants;
    private readonly nuint length;

    public MachineCode(List<byte> function, List<long> numbers)
    {
        int codeBytes = (function.Count + CacheLine - 1) & -CacheLine;
        length = (nuint)(codeBytes + (numbers.Count * sizeof(long)));
        nint pages = Map(0, length, ReadAndWrite, PrivateAndAnonymous, -1, 0);
        start = pages != -1 ? (byte*)pages : throw Refusal();
        constants = (long*)(start + codeBytes);
        function.CopyTo(new Span<byte>(start, function.Count));
        numbers.CopyTo(new Span<long>(constants, numbers.Count));
        if (Protect(start, length, ReadAndExecute) != 0)
            throw Refusal();
    }

    ~MachineCode()
    {
        if (start is not null)
            _ = Unmap(start, length);
    }

    public void Run(double** buffers, double* scratch, nint from, nint to, double* slots)
    {
        var function = (delegate* unmanaged<double**, double*, nint, nint, double*, long*, void>)start;
        function(buffers, scratch, from, to, slots, constants);
        GC.KeepAlive(this);
    }

    /// <summary>Code that calls nothing need not tell the garbage collector that it has left managed code.</summary>
    public void RunWithoutCalls(double** buffers, double* scratch, nint from, nint to, double* slots)
    {
        var function = (delegate* unmanaged[SuppressGCTransition]<
            double**,
            double*,
            nint,
            nint,
            double*,
            long*,
            void>)start;
        function(buffers, scratch, from, to, slots, constants);
        GC.KeepAlive(this);
    }

    private static SolveException Refusal() =>
        new($"The system gives no memory for generated code: {Marshal.GetLastPInvokeErrorMessage()}.");

    [LibraryImport("libc", EntryPoint = "mmap", SetLastError = true)]
    private static partial nint Map(nint address, nuint length, int protection, int flags, int file, nint offset);

    [LibraryImport("libc", EntryPoint = "mprotect", SetLastError = true)]
    private static partial int Protect(byte* address, nuint length, int protection);

    [LibraryImport("libc", EntryPoint = "munmap")]
    private static partial int Unmap(byte* address, nuint length);
}
