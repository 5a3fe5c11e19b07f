using Hme.Numerics.Equations;

namespace Hme.Numerics.Reconstruction;

/// <summary>Reads E[(a·x)^i (b·x)^j] off a state's partial moments, for one or two directions in the fast variables.</summary>
internal sealed unsafe class MomentProjection
{
    private readonly int order;
    private readonly int stride;

    /// <summary>For each (i, j): the places of the moments that it sums, and their weights.</summary>
    private readonly int[]?[] places;
    private readonly double[]?[] weights;

    public MomentProjection(MomentLayout layout, int stride, double[]? a, double[] b)
    {
        (order, this.stride) = (layout.Order, stride);
        (places, weights) = (new int[(order + 1) * (order + 1)][], new double[(order + 1) * (order + 1)][]);
        var outer = new double[layout.Moments.Length];
        outer[0] = 1;
        for (int i = 0; i <= (a is null ? 0 : order); i++)
        {
            var product = outer = i == 0 ? outer : Times(layout, outer, a!);
            for (int j = 0; i + j <= order; j++)
                Keep((i * (order + 1)) + j, product = j == 0 ? product : Times(layout, product, b));
        }
    }

    /// <summary>Turns moments about 0 into moments about <paramref name="centre"/>, in place.</summary>
    public static void Centre(Span<double> moments, double centre)
    {
        for (int pass = 1; pass < moments.Length; pass++)
        {
            for (int k = moments.Length - 1; k >= pass; k--)
                moments[k] -= centre * moments[k - 1];
        }
    }

    /// <summary>The partial moment, given a pointer to the state's probability.</summary>
    public double Partial(double* state, int i, int j)
    {
        var (at, by) = (places[(i * (order + 1)) + j]!, weights[(i * (order + 1)) + j]!);
        double sum = 0;
        for (int k = 0; k < at.Length; k++)
            sum += by[k] * state[at[k] * stride];
        return sum;
    }

    /// <summary>Fills in the centred moments along the second direction, and returns the mean.</summary>
    public double Central(double* state, Span<double> central)
    {
        for (int j = 0; j < central.Length; j++)
            central[j] = Partial(state, 0, j) / *state;
        double mean = central[1];
        Centre(central, mean);
        return mean;
    }

    private static double[] Times(MomentLayout layout, double[] polynomial, double[] direction)
    {
        var product = new double[polynomial.Length];
        for (int m = 0; m < polynomial.Length; m++)
        {
            for (int i = 0; polynomial[m] != 0 && i < direction.Length; i++)
                product[layout.PlaceOf(layout.Moments[m] + layout.Moments[1 + i])] += polynomial[m] * direction[i];
        }
        return product;
    }

    private void Keep(int index, double[] polynomial)
    {
        var used = new List<int>();
        for (int m = 0; m < polynomial.Length; m++)
        {
            if (polynomial[m] != 0)
                used.Add(m);
        }
        (places[index], weights[index]) = ([.. used], new double[used.Count]);
        for (int k = 0; k < used.Count; k++)
            weights[index]![k] = polynomial[used[k]];
    }
}
