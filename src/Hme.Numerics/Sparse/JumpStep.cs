using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Hme.Numerics.Sparse;

/// <summary>
/// Multiplies by the stochastic matrix I + Q/Λ and by its derivatives. A state's probability and its derivatives lie side
/// by side, so that one pass over the jumps serves them all.
/// </summary>
internal sealed unsafe class JumpStep
{
    private const int Lanes = 4;

    private readonly Generator generator;
    private readonly int width;

    /// <summary>For each state and for each jump: its chance, then that chance's derivatives.</summary>
    private readonly double[] staying;

    private readonly double[] jumping;

    public JumpStep(Generator generator, double rate)
    {
        this.generator = generator;
        var matrix = generator.Matrix;
        width = WidthFor(generator.Blocks);
        staying = new double[generator.Stride * width];
        jumping = new double[matrix.Jumps * width];
        for (int block = 0; block < generator.Blocks; block++)
        {
            var own = block == 0 ? matrix : generator.Derivatives[block - 1];
            double[] outflow = own.Outflow;
            for (int i = 0; i < generator.Stride; i++)
                staying[(i * width) + block] = (block == 0 ? 1 : 0) - (i < outflow.Length ? outflow[i] / rate : 0);
            for (int e = 0; e < matrix.Jumps; e++)
                jumping[(e * width) + block] = own.Rate[e] / rate;
        }
    }

    public static int WidthFor(int blocks) => blocks == 1 ? 1 : (blocks + Lanes - 1) / Lanes * Lanes;

    public double[] Interleave(double[] blocks)
    {
        var mixed = new double[generator.Stride * width];
        for (int block = 0, k = 0; block < generator.Blocks; block++)
        {
            for (int i = block; i < mixed.Length; i += width)
                mixed[i] = blocks[k++];
        }
        return mixed;
    }

    public double[] Separate(double[] mixed)
    {
        if (width == 1)
            return mixed;
        var blocks = new double[generator.Stride * generator.Blocks];
        for (int block = 0, k = 0; block < generator.Blocks; block++)
        {
            for (int i = block; i < mixed.Length; i += width)
                blocks[k++] = mixed[i];
        }
        return blocks;
    }

    public void AddProbabilities(double[] sums, double factor, double[] mixed)
    {
        if (width == 1)
            Vectors.AddScaled(sums, factor, mixed.AsSpan(0, sums.Length));
        for (int i = 0; width > 1 && i < sums.Length; i++)
            sums[i] += factor * mixed[i * width];
    }

    public void Apply(double[] from, double[] to)
    {
        fixed (double* x = from)
        fixed (double* y = to)
        fixed (double* stay = staying)
        fixed (double* jump = jumping)
        fixed (int* source = generator.Matrix.Source)
        fixed (int* target = generator.Matrix.Target)
        {
            if (width > 1)
            {
                ApplyWithDerivatives(x, y, stay, jump, source, target);
                return;
            }
            Vectors.Multiply(to, staying, from);
            for (int e = 0, jumps = jumping.Length; e < jumps; e++)
                y[target[e]] += jump[e] * x[source[e]];
        }
    }

    /// <summary>The product rule: chance × (p, ∂p) + p × (0, ∂chance).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ApplyWithDerivatives(double* x, double* y, double* stay, double* jump, int* source, int* target)
    {
        var derivativesOnly = Vector256.Create(0.0, 1, 1, 1);
        nint w = width;
        for (nint i = 0, end = staying.Length; i < end; i += w)
        {
            var chance = Vector256.Create(stay[i]);
            var p = Vector256.Create(x[i]);
            ((chance * Vector256.Load(x + i)) + (p * derivativesOnly * Vector256.Load(stay + i))).Store(y + i);
            for (nint k = i + Lanes; k < i + w; k += Lanes)
                ((chance * Vector256.Load(x + k)) + (p * Vector256.Load(stay + k))).Store(y + k);
        }
        for (int e = 0, jumps = generator.Matrix.Jumps; e < jumps; e++, jump += w)
        {
            double* from = x + (source[e] * w);
            double* to = y + (target[e] * w);
            var chance = Vector256.Create(*jump);
            var p = Vector256.Create(*from);
            (
                Vector256.Load(to) + ((chance * Vector256.Load(from)) + (p * derivativesOnly * Vector256.Load(jump)))
            ).Store(to);
            for (nint k = Lanes; k < w; k += Lanes)
                (Vector256.Load(to + k) + ((chance * Vector256.Load(from + k)) + (p * Vector256.Load(jump + k)))).Store(
                    to + k
                );
        }
    }
}
