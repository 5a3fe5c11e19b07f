using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;
using Hme.Numerics.Equations;

namespace Hme.Numerics.Integration;

/// <summary>
/// Loads a window that exceeds the cache a little ahead of the arithmetic, so that the two overlap. Planes are loaded a
/// few strips ahead, on into the next tile, and parcels and the faces of far tiles a tile ahead. A processor drops such requests when many come
/// at once. So the kernels ask for the fixed plane and two registers as they go, and the rest is asked for in small portions.
/// </summary>
internal sealed unsafe class Lookahead(Tiling tiling, MomentLayout layout)
{
    /// <summary>The states that a stage takes at a time.</summary>
    public const int Strip = 64;

    /// <summary>Far enough to hide the wait for memory, and near enough to stay in the first-level cache.</summary>
    private const int Distance = 128;

    /// <summary>Ranges and faces past this many are left to the processor.</summary>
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
    private readonly FluxMap[] faces = new FluxMap[MaxRanges];
    private readonly double*[] facePlanes = new double*[MaxRanges];
    private int groupCount;
    private int rangeCount;
    private int rangeNumbers;
    private int portion;
    private int faceCount;
    private int facesAtOnce;

    public bool IsEmpty => groupCount == 0;

    public void Clear() => groupCount = faceCount = rangeCount = rangeNumbers = 0;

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
        foreach (ref readonly var inflow in stage == 0 ? default : next.LateInflows.AsSpan())
            AddRange(inflow.Parcel(stage - 1), inflow.Route.Length * moments);
        foreach (ref readonly var inflow in isEnd ? default : tile.EarlyInflows.AsSpan())
        {
            if (inflow.IsFar)
                AddRange(inflow.Parcel(stage), inflow.Route.Length * moments);
        }
        foreach (ref readonly var sending in isEnd ? default : tile.Sendings.AsSpan())
        {
            if (sending.IsMailed)
                AddRange(sending.Parcel(stage), sending.Route.Length * moments);
            else if (sending.IsFar && sending.Target is { } target)
                AddFace(sending.Route, target.Pending);
        }
        portion = (int)((long)rangeNumbers * Strip / length);
        facesAtOnce = ((faceCount * Strip) + length - 1) / length;
    }

    /// <summary>The pointer by which a kernel that is at state <paramref name="first"/> reaches what lies ahead of state <paramref name="position"/>.</summary>
    /// <param name="group">0 for the fixed planes, and 1 or 2 for a register.</param>
    /// <param name="position">It may lie in the next tile.</param>
    /// <param name="first">Where the kernel starts.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double* Ahead(int group, int position, int first)
    {
        ref readonly var planes = ref groups[Math.Min(group, groupCount - 1)];

        // The mail is added to the trial before a tile's first strip, so that register is loaded a whole tile ahead.
        position += group == 1 ? length : Math.Min(Distance, length);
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

    /// <summary>Asks for one strip's share of the ranges and the faces.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void FetchRanges()
    {
        for (int left = facesAtOnce; left > 0 && faceCount > 0; left--)
        {
            faceCount--;
            faces[faceCount].PrefetchDestinations(facePlanes[faceCount]);
        }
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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddRange(double* start, int numbers)
    {
        if (rangeCount == MaxRanges)
            return;
        rangeStarts[rangeCount] = start;
        rangeEnds[rangeCount++] = start + numbers;
        rangeNumbers += numbers + 7;
    }

    /// <summary>The states of a far tile to which flux will be added.</summary>
    private void AddFace(FluxMap route, double* register)
    {
        for (int m = 0; m < moments && faceCount < MaxRanges; m++)
        {
            faces[faceCount] = route;
            facePlanes[faceCount++] = register + (m * stride);
        }
    }

    /// <summary>The same planes in two tiles.</summary>
    private readonly struct Planes(double* present, double* next, int count)
    {
        public readonly double* Present = present;
        public readonly double* Next = next;
        public readonly int Count = count;
    }
}
