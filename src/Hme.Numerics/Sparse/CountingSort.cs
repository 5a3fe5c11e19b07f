using System.Runtime.CompilerServices;

namespace Hme.Numerics.Sparse;

internal static class CountingSort
{
    /// <summary>The items in the order of their keys, with equal keys in their own order, and where each key's items begin.</summary>
    /// <param name="keys">Each item's key.</param>
    /// <param name="range">All keys are below this.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (int[] Start, int[] Items) ByKey(int[] keys, int range)
    {
        var start = new int[range + 2];
        foreach (int key in keys)
            start[key + 2]++;
        for (int key = 2; key < start.Length; key++)
            start[key] += start[key - 1];
        var items = new int[keys.Length];
        for (int item = 0; item < keys.Length; item++)
            items[start[keys[item] + 1]++] = item;
        return (start, items);
    }
}
