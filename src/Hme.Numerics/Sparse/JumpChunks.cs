using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Hme.Numerics.Sparse;

/// <summary>
/// A layout of a sparse matrix for vector instructions. Eight neighbouring targets form a chunk. The jumps into a chunk
/// from eight neighbouring sources form a term, which costs one multiplication. The last chunk gathers what leaves the chain.
/// </summary>
internal sealed unsafe class JumpChunks
{
    public const int Lanes = 8;

    /// <summary>The work of laying out one jump.</summary>
    public const double WorkPerJump = 20;

    private readonly JumpPattern pattern;

    /// <summary>Where each chunk's terms begin. Its first term is the diagonal.</summary>
    private readonly int[] firstTerm;

    private readonly int[] termSource;

    /// <summary>Where each jump's rate stands among the entries.</summary>
    private readonly int[] entryOf;

    /// <param name="pattern">The jumps.</param>
    /// <param name="order">Each state's number in an order that makes terms full.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public JumpChunks(JumpPattern pattern, int[] order)
    {
        this.pattern = pattern;
        // A term may reach a little before the first state, so the first chunk is empty.
        int chunks = 2 + ((pattern.Size + Lanes - 1) / Lanes);
        Length = Lanes * chunks;
        Places = new int[pattern.Size + 1];
        for (int i = 0; i < order.Length; i++)
            Places[i] = Lanes + order[i];
        Places[pattern.Size] = Length - Lanes;

        var (start, jumps) = JumpsByChunk(chunks);
        var sources = new List<int>(2 * chunks);
        var termFrom = new int[Length];
        firstTerm = new int[chunks + 1];
        entryOf = new int[jumps.Length];
        for (int chunk = 0; chunk < chunks; chunk++)
        {
            termFrom[Lanes * chunk] = firstTerm[chunk] = sources.Count;
            sources.Add(Lanes * chunk);
            for (int k = start[chunk]; k < start[chunk + 1]; k++)
            {
                int e = jumps[k];
                int from = Places[pattern.Source[e]];
                int lane = (chunk == chunks - 1 ? from : Places[pattern.Target[e]]) % Lanes;
                if (termFrom[from - lane] < firstTerm[chunk])
                {
                    termFrom[from - lane] = sources.Count;
                    sources.Add(from - lane);
                }
                entryOf[e] = (Lanes * termFrom[from - lane]) + lane;
            }
        }
        firstTerm[chunks] = sources.Count;
        termSource = [.. sources];
    }

    /// <summary>The length of a vector in this layout.</summary>
    public int Length { get; }

    /// <summary>Where each state stands in such a vector. The outside takes all lanes from its place on.</summary>
    public int[] Places { get; }

    public int Terms => termSource.Length;

    /// <summary>The entries of <paramref name="diagonal"/> I + Q / <paramref name="scale"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Entries(RateMatrix matrix, double diagonal, double scale)
    {
        var entries = new double[Lanes * Terms];
        double[] rate = matrix.Rate;
        double[] outflow = matrix.Outflow;
        double inverse = 1 / scale;
        for (int i = 0; i < outflow.Length; i++)
            entries[(Lanes * firstTerm[Places[i] / Lanes]) + (Places[i] % Lanes)] = diagonal - (outflow[i] / scale);
        entries.AsSpan(Lanes * firstTerm[^2], Lanes).Fill(diagonal);
        for (int e = 0; e < rate.Length; e++)
            entries[entryOf[e]] += inverse * rate[e];
        return entries;
    }

    /// <summary>y becomes <paramref name="scale"/> × x times the matrix, plus <paramref name="keep"/> × y.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Multiply(double[] entries, double* x, double* y, double scale, double keep)
    {
        fixed (double* firstEntry = entries)
        fixed (int* firstSource = termSource)
        {
            double* entry = firstEntry;
            int* source = firstSource;
            foreach (int end in firstTerm.AsSpan(1))
            {
                var sum = Vector512<double>.Zero;
                for (int* last = firstSource + end; source < last; source++, entry += Lanes)
                    sum += Vector512.Load(entry) * Vector512.Load(x + *source);
                (keep == 0 ? scale * sum : (scale * sum) + (keep * Vector512.Load(y))).Store(y);
                y += Lanes;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (int[] Start, int[] Jumps) JumpsByChunk(int chunks)
    {
        int[] target = pattern.Target;
        var chunkOf = new int[target.Length];
        for (int e = 0; e < target.Length; e++)
            chunkOf[e] = Places[target[e]] / Lanes;
        return CountingSort.ByKey(chunkOf, chunks);
    }
}
