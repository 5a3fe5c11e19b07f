using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Hme.Numerics.Compilation;
using static Hme.Numerics.Integration.VectorArithmetic;

namespace Hme.Numerics.Integration;

/// <summary>
/// Which states of one tile flow into which of another. Those that reach one vector of the target by the same shift travel as
/// a masked vector, and the others singly. A parcel holds the first three moments of each vector in turn, then the next three, and after all those the singles likewise.
/// Flux rounds alike whether it is added at once or by way of a parcel.
/// </summary>
internal sealed unsafe class FluxMap
{
    /// <summary>Fewer neighbours than this go singly, since padding would more than double them.</summary>
    private const int FewestLanes = 4;

    private static readonly AlignedBuffer Masks = AllMasks();

    private readonly Place[] vectors;
    private readonly Place[] singles;

    /// <param name="pairs">Each source followed by its destination, by rising source.</param>
    public FluxMap(List<int> pairs)
    {
        vectors = new Place[pairs.Count / 2];
        singles = new Place[pairs.Count / 2];
        int wide = 0,
            narrow = 0;
        for (int i = 0, end; i < pairs.Count; i = end)
        {
            int to = pairs[i + 1] & ~7,
                shift = pairs[i + 1] - pairs[i],
                lanes = 0;
            for (
                end = i;
                end < pairs.Count && (pairs[end + 1] & ~7) == to && pairs[end + 1] - pairs[end] == shift;
                end += 2
            )
                lanes |= 1 << (pairs[end + 1] - to);
            bool isWide = end - i >= 2 * FewestLanes;
            if (isWide)
                vectors[wide++] = new(to - shift, to, Masks.Start + (8 * lanes));
            for (int single = i; !isWide && single < end; single += 2)
                singles[narrow++] = new(pairs[single], pairs[single + 1], null);
        }
        Array.Resize(ref vectors, wide);
        Array.Resize(ref singles, narrow);
    }

    /// <summary>The numbers that each moment takes in a parcel.</summary>
    public int Length => (8 * vectors.Length) + singles.Length;

    public void PrefetchDestinations(double* plane)
    {
        foreach (ref readonly var place in Sse.IsSupported ? vectors.AsSpan() : default)
            Sse.Prefetch1(plane + place.To);
    }

    /// <summary>Adds rate × moment of each source to its destination. It may read a part of a vector on either side of a plane.</summary>
    /// <remarks>Here and below, three moments are taken together: a loop over so few costs as much as its arithmetic.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void Add(double* rates, double* moments, double* target, int count, nint stride)
    {
        for (; count > 0; count -= 3, moments += 3 * stride, target += 3 * stride)
        {
            foreach (ref readonly var place in vectors.AsSpan())
            {
                double* from = moments + place.From,
                    to = target + place.To;
                var rate = Eight(rates + place.From) & Eight(place.Mask);
                Eight(to) += rate * Eight(from);
                if (count > 1)
                    Eight(to + stride) += rate * Eight(from + stride);
                if (count > 2)
                    Eight(to + (2 * stride)) += rate * Eight(from + (2 * stride));
            }
            foreach (ref readonly var place in singles.AsSpan())
            {
                double* from = moments + place.From,
                    to = target + place.To;
                double rate = rates[place.From];
                to[0] += rate * from[0];
                if (count > 1)
                    to[stride] += rate * from[stride];
                if (count > 2)
                    to[2 * stride] += rate * from[2 * stride];
            }
        }
    }

    /// <summary>Writes to a parcel what <see cref="Add"/> would add.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void Pack(double* rates, double* moments, double* parcel, int count, nint stride)
    {
        double* single = parcel + (8 * count * vectors.Length);
        for (; count > 0; count -= 3, moments += 3 * stride)
        {
            nint taken = Math.Min(3, count);
            foreach (ref readonly var place in vectors.AsSpan())
            {
                double* from = moments + place.From;
                var rate = Eight(rates + place.From) & Eight(place.Mask);
                Eight(parcel) = rate * Eight(from);
                if (taken > 1)
                    Eight(parcel + 8) = rate * Eight(from + stride);
                if (taken > 2)
                    Eight(parcel + 16) = rate * Eight(from + (2 * stride));
                parcel += 8 * taken;
            }
            foreach (ref readonly var place in singles.AsSpan())
            {
                double* from = moments + place.From;
                double rate = rates[place.From];
                single[0] = rate * from[0];
                if (taken > 1)
                    single[1] = rate * from[stride];
                if (taken > 2)
                    single[2] = rate * from[2 * stride];
                single += taken;
            }
        }
    }

    /// <summary>Adds a parcel to its destinations.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void Deliver(double* parcel, double* target, int count, nint stride)
    {
        double* single = parcel + (8 * count * vectors.Length);
        for (; count > 0; count -= 3, target += 3 * stride)
        {
            nint taken = Math.Min(3, count);
            foreach (ref readonly var place in vectors.AsSpan())
            {
                double* to = target + place.To;
                Eight(to) += Eight(parcel);
                if (taken > 1)
                    Eight(to + stride) += Eight(parcel + 8);
                if (taken > 2)
                    Eight(to + (2 * stride)) += Eight(parcel + 16);
                parcel += 8 * taken;
            }
            foreach (ref readonly var place in singles.AsSpan())
            {
                double* to = target + place.To;
                to[0] += single[0];
                if (taken > 1)
                    to[stride] += single[1];
                if (taken > 2)
                    to[2 * stride] += single[2];
                single += taken;
            }
        }
    }

    /// <summary>The probability that leaves the sources.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Total(double* rates, double* probabilities)
    {
        var wide = Vector512<double>.Zero;
        double narrow = 0;
        foreach (ref readonly var place in vectors.AsSpan())
            wide += (Eight(rates + place.From) & Eight(place.Mask)) * Eight(probabilities + place.From);
        foreach (ref readonly var place in singles.AsSpan())
            narrow += rates[place.From] * probabilities[place.From];
        return narrow + Vector512.Sum(wide);
    }

    /// <summary>The same from a parcel of so many moments, to the bit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Total(double* parcel, int count)
    {
        var wide = Vector512<double>.Zero;
        double narrow = 0;
        double* single = parcel + (8 * count * vectors.Length);
        int taken = Math.Min(3, count);
        for (int i = 0; i < vectors.Length; i++)
            wide += Eight(parcel + (8 * taken * i));
        for (int i = 0; i < singles.Length; i++)
            narrow += single[taken * i];
        return narrow + Vector512.Sum(wide);
    }

    /// <summary>For each set of lanes, a vector with all bits set in those.</summary>
    private static AlignedBuffer AllMasks()
    {
        var masks = new AlignedBuffer(8 * 256);
        for (int i = 0; i < masks.Length; i++)
            ((long*)masks.Start)[i] = -((i / 8 >> (i % 8)) & 1);
        return masks;
    }

    private readonly struct Place(int from, int to, double* mask)
    {
        public readonly int From = from;
        public readonly int To = to;
        public readonly double* Mask = mask;
    }
}
