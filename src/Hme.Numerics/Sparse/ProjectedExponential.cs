namespace Hme.Numerics.Sparse;

/// <summary>exp(s (I − H⁻¹)) on the first vector of a Krylov basis, where H is the resolvent in that basis and s a time over the shift.</summary>
internal sealed class ProjectedExponential
{
    /// <summary>The exponential is a Padé approximant of a 2^−11th of the time, squared this many times.</summary>
    private const int Squarings = 11;

    /// <summary>Evenly spaced times differ from even spacing by rounding.</summary>
    private const double SameStep = 1e-11;

    private readonly WorkMeter work;
    private double time;
    private double[] weights = [];
    private double step;
    private SmallMatrix? change;

    /// <param name="columns">The coefficients from Arnoldi's method.</param>
    /// <param name="size">How many vectors of the basis to use.</param>
    /// <param name="work">The budget.</param>
    public ProjectedExponential(List<double[]> columns, int size, WorkMeter work)
    {
        this.work = work;
        Resolvent = new(size);
        for (int j = 0; j < size; j++)
        {
            for (int i = 0; i < size && i <= j + 1; i++)
                Resolvent[i, j] = columns[j][i];
        }
    }

    /// <summary>H.</summary>
    public SmallMatrix Resolvent { get; }

    public static double Work(int size) => 2000 + (2.5 * Math.Pow(size, 3));

    /// <summary>The weights of the basis at a time. It goes on from the time asked before, so even steps share one matrix.</summary>
    public double[] Weights(double later)
    {
        if (later < time || change is null)
        {
            (time, weights) = (0, new double[Resolvent.Size]);
            weights[0] = 1;
        }
        if (later == time)
            return weights;
        if (change is null || Math.Abs(later - time - step) > SameStep * later)
            change = Change(step = later - time);
        work.Spend(Resolvent.Size * Resolvent.Size);
        double[] next = change.Times(weights);
        Vectors.AddScaled(next, 1, weights);
        time = later;
        return weights = next;
    }

    /// <summary>
    /// The exponential less the identity, which keeps its digits through the squarings. The (2, 3) Padé approximant is
    /// multiplied through by H³, so H is never inverted; it vanishes at infinity, which damps the eigenvalues of H near 0
    /// whatever their sign.
    /// </summary>
    private SmallMatrix Change(double span)
    {
        var h = Resolvent;
        work.Spend(Work(h.Size));
        var w = h.Times(1).AddIdentity(-1).Times(Math.ScaleB(span, -Squarings));
        var hw = h * w;
        var ww = w * w;
        var hh = h * h;
        var numerator = w * hh.Times(1).Add(-0.1, hw).Add(1 / 60.0, ww);
        var denominator = (h * hh.Add(-0.6, hw).Add(0.15, ww)).Add(-1 / 60.0, w * ww);
        var result = denominator.Solve(numerator);
        for (int k = 0; k < Squarings; k++)
            result = (result * result).Add(2, result);
        return result;
    }
}
