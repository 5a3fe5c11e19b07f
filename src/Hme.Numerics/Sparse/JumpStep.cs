using System.Runtime.CompilerServices;

namespace Hme.Numerics.Sparse;

/// <summary>Multiplies by the stochastic matrix I + Q/Λ and by its derivatives, on vectors laid out by <see cref="JumpChunks"/>.</summary>
internal sealed unsafe class JumpStep
{
    private readonly Generator generator;
    private readonly JumpChunks chunks;
    private readonly double[] entries;
    private readonly double[][] derivatives;

    public JumpStep(Generator generator, double rate)
    {
        this.generator = generator;
        chunks = generator.Matrix.Pattern.Chunks;
        entries = chunks.Entries(generator.Matrix, 1, rate);
        derivatives = Array.ConvertAll(generator.Derivatives, own => own.Pattern.Chunks.Entries(own, 0, rate));
    }

    /// <summary>The length of one block.</summary>
    public int Length => chunks.Length;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] ToChunks(double[] vector)
    {
        var laid = new double[generator.Blocks * Length];
        for (int first = 0, k = 0; first < laid.Length; first += Length)
        {
            foreach (int place in chunks.Places)
                laid[first + place] = vector[k++];
        }
        return laid;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] FromChunks(double[] laid)
    {
        var vector = new double[laid.Length / Length * generator.Stride];
        for (int first = 0, k = 0; first < laid.Length; first += Length)
        {
            foreach (int place in chunks.Places)
                vector[k++] = laid[first + place];
            vector[k - 1] = Vectors.Sum(laid.AsSpan(first + chunks.Places[^1], JumpChunks.Lanes));
        }
        return vector;
    }

    /// <summary>As <see cref="JumpChunks.Multiply"/>. A derivative follows the product rule: ∂p P + p ∂P.</summary>
    public void Apply(double[] from, double[] to, double scale = 1, double keep = 0)
    {
        fixed (double* x = from)
        fixed (double* y = to)
        {
            chunks.Multiply(entries, x, y, scale, keep);
            for (int k = 0, first = Length; k < derivatives.Length; k++, first += Length)
            {
                chunks.Multiply(entries, x + first, y + first, scale, keep);
                generator.Derivatives[k].Pattern.Chunks.Multiply(derivatives[k], x, y + first, scale, keep: 1);
            }
        }
    }
}
