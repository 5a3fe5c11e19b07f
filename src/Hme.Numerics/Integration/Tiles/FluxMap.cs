using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static Hme.Numerics.Integration.VectorArithmetic;

namespace Hme.Numerics.Integration;

/// <summary>
/// Which states of one tile flow into which of another. Neighbours in memory travel as vectors, a part-filled one padded
/// with zeros, and the other states singly. A parcel holds each vector's planes in turn, then the singles plane by plane.
/// </summary>
internal sealed unsafe class FluxMap
{
    /// <summary>Fewer neighbours than this go singly, since padding would more than double them.</summary>
    private const int FewestLanes = 4;

    /// <summary>Source, destination and filled lanes of each vector, then source and destination of each single.</summary>
    private readonly int[] places;
    private readonly int vectors;
    private readonly int singles;

    /// <param name="pairs">Each source followed by its destination, by rising source.</param>
    public FluxMap(List<int> pairs)
    {
        var (wide, narrow) = (new List<int>(), new List<int>());
        for (int i = 0, lanes; i < pairs.Count; i += 2 * lanes)
        {
            lanes = 1;
            while (
                lanes < 8
                && i + (2 * lanes) < pairs.Count
                && pairs[i + (2 * lanes)] == pairs[i] + lanes
                && pairs[i + (2 * lanes) + 1] == pairs[i + 1] + lanes
            )
                lanes++;
            lanes = lanes < FewestLanes ? 1 : lanes;
            (lanes > 1 ? wide : narrow).Add(pairs[i]);
            (lanes > 1 ? wide : narrow).Add(pairs[i + 1]);
            if (lanes > 1)
                wide.Add(lanes);
        }
        (vectors, singles) = (wide.Count / 3, narrow.Count / 2);
        wide.AddRange(narrow);
        places = wide.ToArray();
    }

    /// <summary>The numbers that each plane takes in a parcel.</summary>
    public int Length => (8 * vectors) + singles;

    /// <summary>Copies the sources' values in each plane into a parcel. It may read a vector past the last plane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Pack(double* planes, nint count, nint stride, double* parcel)
    {
        fixed (int* first = places)
        {
            int* place = first,
                end = first + (3 * vectors);
            for (; place < end; place += 3)
            {
                var filled = Filled(place[2]);
                for (
                    double* from = planes + place[0], last = parcel + (8 * count);
                    parcel < last;
                    from += stride, parcel += 8
                )
                {
                    Four(parcel) = Four(from);
                    Four(parcel + 4) = Four(from + 4) & filled;
                }
            }
            end += 2 * singles;
            for (; count > 0 && place < end; count--, planes += stride)
            {
                for (int* single = place; single < end; single += 2)
                    *parcel++ = planes[single[0]];
            }
        }
    }

    /// <summary>Adds a parcel to the destinations in each plane, and returns the probability in it. It may add zeros to a vector past the last plane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Deliver(double* parcel, double* planes, nint count, nint stride)
    {
        var (wide, narrow) = (Vector256<double>.Zero, 0.0);
        fixed (int* first = places)
        {
            int* place = first,
                end = first + (3 * vectors);
            for (; place < end; place += 3)
            {
                wide += Four(parcel) + Four(parcel + 4);
                for (
                    double* to = planes + place[1], last = parcel + (8 * count);
                    parcel < last;
                    to += stride, parcel += 8
                )
                {
                    Four(to) += Four(parcel);
                    Four(to + 4) += Four(parcel + 4);
                }
            }
            end += 2 * singles;
            for (int* single = place; single < end; single += 2, parcel++)
            {
                narrow += *parcel;
                planes[single[1]] += *parcel;
            }
            while (--count > 0 && place < end)
            {
                planes += stride;
                for (int* single = place; single < end; single += 2)
                    planes[single[1]] += *parcel++;
            }
        }
        return vectors == 0 ? narrow : narrow + Vector256.Sum(wide);
    }

    /// <summary>The sum of the sources' values in one plane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Total(double* plane)
    {
        var (wide, narrow) = (Vector256<double>.Zero, 0.0);
        for (int i = 0; i < 3 * vectors; i += 3)
            wide += Four(plane + places[i]) + (Four(plane + places[i] + 4) & Filled(places[i + 2]));
        for (int i = 3 * vectors; i < places.Length; i += 2)
            narrow += plane[places[i]];
        return narrow + Vector256.Sum(wide);
    }

    /// <summary>The mask of a vector's second half. The first is always full.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Filled(double lanes) =>
        Vector256.LessThan(Vector256.Create(4.0, 5, 6, 7), Vector256.Create(lanes));
}
