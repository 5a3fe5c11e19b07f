using System.Runtime.CompilerServices;

namespace Hme.Numerics.Direct;

/// <summary>Numbers the distinct vectors of counts in the order in which they are first seen.</summary>
internal sealed class StateTable(int species)
{
    private double[] counts = new double[64 * species];

    /// <summary>Open addressing: a state's number plus one, or 0 for an empty place.</summary>
    private int[] places = new int[128];

    public int Count { get; private set; }

    public ReadOnlySpan<double> this[int number] => counts.AsSpan(number * species, species);

    /// <summary>The state's number, or −1.</summary>
    public int Find(ReadOnlySpan<double> state) => places[PlaceOf(state)] - 1;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Add(ReadOnlySpan<double> state)
    {
        int place = PlaceOf(state);
        if (places[place] > 0)
            return places[place] - 1;
        state.CopyTo(counts.AsSpan(Count * species));
        places[place] = ++Count;
        if (2 * Count < places.Length)
            return Count - 1;
        Array.Resize(ref counts, 2 * counts.Length);
        places = new int[2 * places.Length];
        for (int number = 0; number < Count; number++)
            places[PlaceOf(this[number])] = number + 1;
        return Count - 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int PlaceOf(ReadOnlySpan<double> state)
    {
        ulong hash = 0;
        foreach (double count in state)
            hash = (hash + (ulong)(long)count + (hash >> 29)) * 0x9E3779B97F4A7C15;
        for (int place = (int)(hash >> 33); ; place++)
        {
            place &= places.Length - 1;
            int start = (places[place] - 1) * species;
            int same = 0;
            while (start >= 0 && same < species && counts[start + same] == state[same])
                same++;
            if (places[place] == 0 || same == species)
                return place;
        }
    }
}
