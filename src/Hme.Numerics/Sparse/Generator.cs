namespace Hme.Numerics.Sparse;

/// <summary>
/// A rate matrix with its derivatives, each on the jumps that it changes, by some parameters. The vectors that it moves are blocks of <see cref="Stride"/>
/// numbers: the probabilities, then their derivatives. The last number of a block is for what has left the chain.
/// </summary>
internal sealed record Generator(RateMatrix Matrix, RateMatrix[] Derivatives)
{
    public int Stride => Matrix.Size + 1;

    public int Blocks => 1 + Derivatives.Length;

    public Span<double> Block(double[] vector, int block) => vector.AsSpan(block * Stride, Stride);
}

/// <summary>One application of an exponential.</summary>
/// <param name="End">The vector at the last time.</param>
/// <param name="Occupation">Roughly the time spent in each state, with relative accuracy in the tails.</param>
/// <param name="Error">The error that the approximation added, summed over the states.</param>
internal sealed record Propagation(double[] End, double[] Occupation, double Error);
