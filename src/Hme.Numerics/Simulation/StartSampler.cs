using Hme.Numerics.Model;

namespace Hme.Numerics.Simulation;

/// <summary>Draws start states, by inverting the table's and each Poisson count's cumulative distribution.</summary>
internal sealed class StartSampler
{
    private readonly StartDistribution start;
    private readonly double[] initial;
    private readonly int[] columns;
    private readonly double[] rows;
    private readonly int[] poisson;
    private readonly double[][] poissonCumulative;

    public StartSampler(Problem problem)
    {
        (start, initial) = (problem.Start, problem.Network.InitialState());
        (columns, poisson) = (
            Array.ConvertAll(start.TableSpecies, problem.Network.IndexOf),
            Array.ConvertAll(start.PoissonSpecies, problem.Network.IndexOf)
        );
        rows = Cumulative(start.Probabilities.Length, row => start.Probabilities[row]);
        poissonCumulative = new double[poisson.Length][];
        for (int i = 0; i < poisson.Length; i++)
            poissonCumulative[i] = PoissonTable(start.PoissonMeans[i]);
    }

    public void Draw(ulong seed, double[] state)
    {
        Array.Clear(state);
        initial.CopyTo(state, 0);
        var row = start.States[columns.Length == 0 ? 0 : Invert(rows, ref seed)];
        for (int column = 0; column < columns.Length; column++)
            state[columns[column]] = row[column];
        for (int i = 0; i < poisson.Length; i++)
            state[poisson[i]] = Lowest(start.PoissonMeans[i]) + Invert(poissonCumulative[i], ref seed);
    }

    private static double Lowest(double mean) => Math.Floor(Math.Max(0, mean - (9 * Math.Sqrt(mean))));

    private static double[] PoissonTable(double mean) =>
        Cumulative((int)(18 * Math.Sqrt(mean)) + 30, n =>
            mean == 0
                ? (n == 0 ? 1 : 0)
                : Math.Exp(
                    ((Lowest(mean) + n) * Math.Log(mean))
                        - mean
                        - MathNet.Numerics.SpecialFunctions.GammaLn(Lowest(mean) + n + 1)
                )
        );

    private static double[] Cumulative(int count, Func<int, double> probability)
    {
        var sums = new double[count];
        for (int i = 0; i < count; i++)
            sums[i] = (i == 0 ? 0 : sums[i - 1]) + probability(i);
        return sums;
    }

    private static int Invert(double[] cumulative, ref ulong seed)
    {
        int found = Array.BinarySearch(cumulative, (RandomLanes.Next(ref seed) >> 11) * cumulative[^1] / (1L << 53));
        return Math.Min(found < 0 ? ~found : found, cumulative.Length - 1);
    }
}
