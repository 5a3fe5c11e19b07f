using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Hme.Numerics.Integration;

/// <summary>Sparse histograms in fixed point, so that the order of addition changes no bit.</summary>
internal sealed class SparseHistograms
{
    public const int PageBits = 6;
    public const int PageSize = 1 << PageBits;

    /// <summary>The value of one count. It leaves room for a total of 32, which only the paper's printed rule approaches.</summary>
    public const double Unit = 1.0 / (1L << 58);

    private readonly Dictionary<HistogramPage, HistogramPage> pages = new(new PlaceComparer());
    private HistogramPage? last;

    public void Add(int output, long row, long index, double probability) =>
        Page(output, row, index >> PageBits)[index & (PageSize - 1)] += Count(probability);

    /// <summary>Adds <paramref name="weight"/> × <paramref name="values"/> at consecutive points.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(int output, long row, long first, ReadOnlySpan<double> values, double weight)
    {
        while (!values.IsEmpty)
        {
            var page = Page(output, row, first >> PageBits).AsSpan((int)(first & (PageSize - 1)));
            int count = Math.Min(page.Length, values.Length);
            int i = 0;
            for (; i + 8 <= count; i += 8)
            {
                var counts = Vector512.Round(Vector512.Create(values[i..]) * weight * (1 / Unit));
                (Vector512.Create<long>(page[i..]) + Vector512.ConvertToInt64Native(counts)).CopyTo(page[i..]);
            }
            for (; i < count; i++)
                page[i] += Count(values[i] * weight);
            values = values[count..];
            first += count;
        }
    }

    public void Add(HistogramPage bins)
    {
        var page = Page(bins.Output, bins.Row, bins.Page);
        for (int i = 0; i < page.Length; i++)
            page[i] += bins.Values[i];
    }

    public HistogramPage[] ToArray() => [.. pages.Values];

    private static long Count(double probability) =>
        double.ConvertToIntegerNative<long>(Math.Round(probability * (1 / Unit)));

    private long[] Page(int output, long row, long page)
    {
        if (last is not null && last.Page == page && last.Row == row && last.Output == output)
            return last.Values;
        var place = new HistogramPage(output, row, page, []);
        if (!pages.TryGetValue(place, out last))
            pages[place] = last = place with { Values = new long[PageSize] };
        return last.Values;
    }

    private sealed class PlaceComparer : IEqualityComparer<HistogramPage>
    {
        public bool Equals(HistogramPage? x, HistogramPage? y) =>
            x?.Output == y?.Output && x?.Row == y?.Row && x?.Page == y?.Page;

        public int GetHashCode(HistogramPage bins) =>
            (((bins.Output * 1_000_003) + (int)bins.Row) * 1_000_003) + (int)bins.Page;
    }
}
