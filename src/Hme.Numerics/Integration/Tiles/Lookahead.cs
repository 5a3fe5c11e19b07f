using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;
using Hme.Numerics.Equations;

namespace Hme.Numerics.Integration;

/// <summary>
/// Loads a window that exceeds the cache a little ahead of the arithmetic, so that the two overlap. Planes are loaded a
/// few strips ahead, on into the next tile, and parcels a tile ahead. A processor drops such requests when many come
/// at once. So the kernels ask for the fixed plane and two registers as they go, and the rest is asked for in small portions.
/// </summary>
internal sealed unsafe class Lookahead(Tiling tiling, MomentLayout layout)
{
    /// <summary>The states that a stage takes at a time.</summary>
    public const int Strip = 64;

    /// <summary>Far enough to hide the wait for memory, and near enough to stay in the first-level cache.</summary>
    private const int Distance = 128;

    /// <summary>Ranges past this many are left to the processor.</summary>
    private const int MaxRanges = 64;

    private const int CacheLine = 64;

    /// <summary>About the size of a tile's object, and of its transfers.</summary>
    private const int TileLines = 4,
        TransferLines = 10;

    private readonly int length = tiling.Length;
    private readonly int stride = tiling.Stride;
    private readonly int moments = layout.Moments.Length;

    /// <summary>The fixed planes, the four registers and the rates, as far as the stage uses them.</summary>
    private readonly Planes[] groups = new Planes[6];
    private readonly double*[] rangeStarts = new double*[MaxRanges];
    private readonly double*[] rangeEnds = new double*[MaxRanges];
    private int groupCount;
    private int rangeCount;
    private int rangeNumbers;
    private int portion;

    public bool IsEmpty => groupCount == 0;

    public void Clear() => groupCount = rangeCount = rangeNumbers = 0;

    /// <summary>Notes what a stage will use of the tile at <paramref name="place"/> and of the next.</summary>
    public void Expect(List<Tile> tiles, int place, Registers registers, int stage, bool isEnd)
    {
        Tile tile = tiles[place],
            next = tiles[Math.Min(place + 1, tiles.Count - 1)],
            after = tiles[Math.Min(place + 2, tiles.Count - 1)];

        // If the collector moves these objects meanwhile, only the hint is lost.
        Touch((void*)Unsafe.As<Tile, nint>(ref after), TileLines);
        Touch(Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(next.Origin)), 1);
        Touch(Unsafe.AsPointer(ref MemoryMarshal.GetReference(next.Sendings.AsSpan())), TransferLines);
        Clear();
        groups[groupCount++] = new(tile.Fixed, next.Fixed, 1 + layout.Tables.Count);
        groups[groupCount++] = new(tile.Trial, next.Trial, moments);
        if ((registers & Registers.Error) != 0)
            groups[groupCount++] = new(tile.Error, next.Error, moments);
        if ((registers & Registers.State) != 0)
            groups[groupCount++] = new(tile.State, next.State, moments);
        if ((registers & Registers.Spare) != 0)
            groups[groupCount++] = new(tile.Spare, next.Spare, moments);
        if (isEnd)
            groups[groupCount++] = new(tile.TrialRates, next.TrialRates, layout.RatePlanes);
        if (stage == 0)
            AddRange(next.Rates, layout.RatePlanes * stride);
        else
            ExpectMail(next, stage);
        foreach (ref readonly var sending in isEnd ? default : tile.Sendings.AsSpan())
        {
            if (sending.IsMailed)
                AddRange(sending.Parcel(stage), sending.Route.Length * moments);
        }
        portion = (int)((long)rangeNumbers * Strip / length);
    }

    /// <summary>The pointer by which a kernel that is at state <paramref name="first"/> reaches what lies ahead of state <paramref name="position"/>.</summary>
    /// <param name="group">0 for the fixed planes, and 1 or 2 for a register.</param>
    /// <param name="position">It may lie in the next tile.</param>
    /// <param name="first">Where the kernel starts.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double* Ahead(int group, int position, int first)
    {
        ref readonly var planes = ref groups[Math.Min(group, groupCount - 1)];
        position += Math.Min(Distance, length);
        return (position < length ? planes.Present + position : planes.Next + (position & (length - 1))) - first;
    }

    /// <summary>Asks for what lies ahead of a strip in the groups from <paramref name="group"/> on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void FetchPlanes(int group, int first)
    {
        for (; group < groupCount; group++)
        {
            double* plane = Ahead(group, first, 0);
            for (int i = 0; i < groups[group].Count; i++, plane += stride)
                Touch(plane, Strip / 8);
        }
    }

    /// <summary>Asks for one strip's share of the ranges.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void FetchRanges()
    {
        for (int left = portion; Sse.IsSupported && left > 0 && rangeCount > 0; )
        {
            double* line = rangeStarts[rangeCount - 1],
                end = rangeEnds[rangeCount - 1];
            for (; line < end && left > 0; line += 8, left -= 8)
                Sse.Prefetch1(line);
            rangeStarts[rangeCount - 1] = line;
            rangeCount -= line < end ? 0 : 1;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Touch(void* start, int lines)
    {
        for (int line = 0; Sse.IsSupported && line < lines; line++)
            Sse.Prefetch0((byte*)start + (CacheLine * line));
    }

    /// <summary>Mail is added before the stage starts on a tile, so its far destinations are wanted early too.</summary>
    private void ExpectMail(Tile next, int stage)
    {
        int lowest = length;
        foreach (ref readonly var inflow in next.LateInflows.AsSpan())
        {
            AddRange(inflow.Parcel(stage - 1), inflow.Route.Length * moments);
            if (inflow.Route.HighestDestination >= Distance)
                lowest = Math.Min(lowest, Math.Max(Distance, inflow.Route.LowestDestination));
        }
        for (int m = 0; m < moments && lowest < length; m++)
            AddRange(next.Pending + (m * stride) + lowest, length - lowest);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddRange(double* start, int numbers)
    {
        if (rangeCount == MaxRanges)
            return;
        rangeStarts[rangeCount] = start;
        rangeEnds[rangeCount++] = start + numbers;
        rangeNumbers += numbers + 7;
    }

    /// <summary>The same planes in two tiles.</summary>
    private readonly struct Planes(double* present, double* next, int count)
    {
        public readonly double* Present = present;
        public readonly double* Next = next;
        public readonly int Count = count;
    }
}
