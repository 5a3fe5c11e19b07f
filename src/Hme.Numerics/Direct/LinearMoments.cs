using Hme.Numerics.Model;
using Hme.Numerics.Partitioning;
using Hme.Numerics.Sparse;

namespace Hme.Numerics.Direct;

/// <summary>
/// The exact means and covariances of a network whose laws are linear in the counts: dm/dt = Σ v_j a_j(m) and
/// dC/dt = BC + CBᵀ + Σ v_j v_jᵀ a_j(m). They hold whatever tail a window cuts off. The unknowns are 1, the means and the
/// lower triangle of C, so the whole is one linear equation dz/dt = Lz.
/// </summary>
internal sealed class LinearMoments
{
    /// <summary>Taylor steps are this long in units of 1/‖L‖, and have this many terms.</summary>
    private const double TaylorStep = 2;

    private const int TaylorTerms = 22;

    /// <summary>A squaring that changes no entry by more than this share has reached the limit.</summary>
    private const double Settled = 1e-11;

    /// <summary>Rounding moves a conserved total by about 1e-16 for each relaxation time, so the limit is not sought further.</summary>
    private const int MaxSquarings = 64;

    private readonly WorkMeter work;
    private readonly List<(int Row, int Column, double Value)> entries = [];
    private readonly int species;
    private readonly double norm = double.Epsilon;
    private double[] moments;
    private double now;

    /// <param name="network">The model.</param>
    /// <param name="initial">The unknowns at time 0: see <see cref="Initial"/>. Without covariances, only means are solved for.</param>
    /// <param name="work">The budget.</param>
    public LinearMoments(ReactionNetwork network, double[] initial, WorkMeter work)
    {
        this.work = work;
        species = network.Species.Length;
        work.Spend((100.0 * initial.Length) + (10.0 * species * network.Reactions.Length));
        moments = initial;
        foreach (var reaction in network.Reactions)
            AddReaction(reaction);

        // Only the rates within one order of moments limit a step; the sources from the order below do not.
        var sums = new double[moments.Length];
        foreach (var (row, column, value) in entries)
            norm = Math.Max(norm, sums[row] += column > (row > species ? species : 0) ? Math.Abs(value) : 0);
    }

    public double Mean(int index) => moments[1 + index];

    public static bool Applies(ReactionNetwork network) =>
        network.Events.Length == 0
        && network.Parameters.Length == 0
        && Array.TrueForAll(network.Reactions, r =>
            LinearForm.IsLinear(r.Law) && !Array.Exists(r.Reactants, term => MissingReactants.CanBeBlocked(r, term))
        );

    /// <summary>The constant of a linear formula, then its weight for each species.</summary>
    public static double[] Weights(Expr linear, int species)
    {
        var weights = new double[1 + species];
        weights[0] = linear.Evaluate(new double[species], 0);
        foreach (int i in linear.Variables())
            weights[1 + i] = linear.Derivative(Expr.Variable(i)).Evaluate(new double[species], 0);
        return weights;
    }

    /// <summary>Goes on to a later time, or to the limit. Returns false if the moments have none.</summary>
    public bool AdvanceTo(double time)
    {
        double span = time - now;
        double steps = Math.Max(1, Math.Ceiling(norm * span / TaylorStep));
        double bySteps = 2.0 * steps * TaylorTerms * (entries.Count + moments.Length);
        double bySquaring = 0.3 * Math.Pow(moments.Length, 3) * (10 + Math.Min(MaxSquarings, Math.Log2(steps)));
        work.Spend(Math.Min(bySteps, bySquaring));
        now = time;
        if (bySquaring < bySteps)
            return Square(span);
        for (int k = 0; k < steps; k++)
            Step(span / steps);
        return true;
    }

    /// <summary>The mean and standard deviation of a linear formula at the time reached.</summary>
    public (double Mean, double StandardDeviation) Of(Expr linear)
    {
        double[] weights = Weights(linear, species);
        double variance = 0;
        foreach (int i in linear.Variables())
        {
            foreach (int k in linear.Variables())
                variance += weights[1 + i] * weights[1 + k] * moments[Pair(i, k)];
        }
        return (Vectors.Dot(weights, moments), Math.Sqrt(Math.Max(0, variance)));
    }

    private static int Place(int species, int i, int k) =>
        i < k ? Place(species, k, i) : 1 + species + (i * (i + 1) / 2) + k;

    private int Pair(int i, int k) => Place(species, i, k);

    /// <summary>1, the means and the covariances of a start.</summary>
    public static double[] Initial(ReactionNetwork network, StartDistribution start)
    {
        int species = network.Species.Length;
        int Pair(int i, int k) => Place(species, i, k);
        var z = new double[Pair(species, 0)];
        z[0] = 1;
        network.InitialState().CopyTo(z, 1);
        for (int k = 0; k < start.PoissonSpecies.Length; k++)
        {
            int i = network.IndexOf(start.PoissonSpecies[k]);
            z[1 + i] = z[Pair(i, i)] = start.PoissonMeans[k];
        }
        int[] columns = Array.ConvertAll(start.TableSpecies, network.IndexOf);
        for (int a = 0; a < columns.Length; a++)
        {
            z[1 + columns[a]] = 0;
            for (int row = 0; row < start.States.Length; row++)
                z[1 + columns[a]] += start.Probabilities[row] * start.States[row][a];
            for (int b = 0; b <= a; b++)
            {
                for (int row = 0; row < start.States.Length; row++)
                    z[Pair(columns[a], columns[b])] +=
                        start.Probabilities[row]
                        * (start.States[row][a] - z[1 + columns[a]])
                        * (start.States[row][b] - z[1 + columns[b]]);
            }
        }
        return z;
    }

    private void AddReaction(Reaction reaction)
    {
        double[] weights = Weights(reaction.Law, species);
        for (int column = 0; column < weights.Length; column++)
        {
            foreach (var (i, change) in weights[column] == 0 ? [] : reaction.Change)
            {
                double rate = change * weights[column];
                entries.Add((1 + i, column, rate));
                if (moments.Length == 1 + species)
                    continue;
                foreach (var other in Array.FindAll(reaction.Change, term => term.Species <= i))
                    entries.Add((Pair(i, other.Species), column, rate * other.Count));
                for (int k = 0; column > 0 && k < species; k++)
                    entries.Add((Pair(i, k), Pair(column - 1, k), k == i ? 2 * rate : rate));
            }
        }
    }

    private void Step(double span)
    {
        double[] term = moments;
        moments = (double[])term.Clone();
        for (int k = 1; k <= TaylorTerms; k++)
        {
            var next = new double[term.Length];
            foreach (var (row, column, value) in entries)
                next[row] += value * term[column];
            Vectors.Scale(next, span / k);
            Vectors.AddScaled(moments, 1, term = next);
        }
    }

    /// <summary>Squares exp(hL) − I, which keeps the digits of rates far smaller than the others.</summary>
    private bool Square(double span)
    {
        double squarings = Math.Max(0, Math.Ceiling(Math.Log2(8 * norm * span)));
        double step = squarings > MaxSquarings ? 1 / (8 * Math.Max(norm, 1e-100)) : Math.ScaleB(span, -(int)squarings);
        var scaled = new SmallMatrix(moments.Length);
        foreach (var (row, column, value) in entries)
            scaled[row, column] += step * value;
        var change = new SmallMatrix(moments.Length);
        for (int k = 12; k >= 1; k--)
            change = (scaled * change.AddIdentity(1)).Times(1.0 / k);
        bool isSettled = false;
        for (int k = 0; k < Math.Min(squarings, MaxSquarings) && !isSettled; k++)
        {
            var doubled = (change * change).Add(2, change);
            isSettled = true;
            for (int i = 0; i < change.Size * change.Size && isSettled; i++)
            {
                var (row, column) = Math.DivRem(i, change.Size);
                double before = change[row, column];
                isSettled = Math.Abs(doubled[row, column] - before) <= Settled * Math.Abs(before) + 1e-30;
            }
            change = doubled;
        }
        Vectors.AddScaled(moments, 1, change.Times(moments));
        return isSettled || squarings <= MaxSquarings;
    }
}
