using Hme.Numerics.Sparse;

namespace Hme.Numerics.Direct;

/// <summary>
/// A chain on a state set, stopped at one state of each closed class, its anchor. One factorisation then gives the chance
/// of ending in each class, the time spent on the way, and from the excursions out of each anchor the class's stationary
/// distribution.
/// </summary>
internal sealed class Absorption
{
    private readonly ChainSolver solver;
    private readonly bool[] isAnchor;

    /// <param name="states">The state set.</param>
    /// <param name="generator">Its generator.</param>
    /// <param name="anchors">Where the chain stops: at least one state of each closed class that cannot be left.</param>
    /// <param name="keepsTails">Whether small probabilities must keep their relative accuracy.</param>
    public Absorption(StateSet states, Generator generator, int[] anchors, bool keepsTails)
    {
        Generator = generator;
        Anchors = anchors;
        var matrix = generator.Matrix;
        isAnchor = new bool[matrix.Size];
        var removal = new double[matrix.Size];
        foreach (int anchor in Anchors)
        {
            isAnchor[anchor] = true;
            removal[anchor] = 1;
        }
        var rates = (double[])matrix.Rate.Clone();
        for (int e = 0; e < rates.Length; e++)
            rates[e] = isAnchor[matrix.Source[e]] ? 0 : rates[e];
        double solves = keepsTails ? double.PositiveInfinity : 3 * generator.Blocks;
        solver = new(states.Structure.Order, matrix.WithRates(rates), removal, solves, states.Work);
    }

    public Generator Generator { get; }

    public int[] Anchors { get; }

    /// <summary>The time spent in each state until an anchor is reached, and for each anchor the chance of reaching it.</summary>
    public StateVector Occupation(StateVector start)
    {
        var result = new StateVector((double[])start.Values.Clone(), start.Size);
        solver.Occupation(result[0]);
        double[] moving = Moving(result[0]);
        for (int block = 1; block < result.Blocks; block++)
        {
            Generator.Derivatives[block - 1].AddFlows(moving, 1, Generator.Block(result.Values, block));
            solver.Occupation(result[block]);
        }
        return result;
    }

    /// <summary>The time spent in each state of a class for each unit of time spent in its anchor.</summary>
    public StateVector Excursions()
    {
        var matrix = Generator.Matrix;
        var result = new StateVector(new double[Generator.Blocks * Generator.Stride], matrix.Size);
        for (int e = 0; e < matrix.Jumps; e++)
        {
            if (isAnchor[matrix.Source[e]])
                result.Values[matrix.Target[e]] += matrix.Rate[e];
        }
        for (int block = 0; block < result.Blocks; block++)
        {
            if (block > 0)
                Generator.Derivatives[block - 1].AddFlows(result.Values, 1, Generator.Block(result.Values, block));
            solver.Occupation(result[block]);
            foreach (int anchor in Anchors)
                result[block][anchor] = block == 0 ? 1 : 0;
        }
        return result;
    }

    /// <summary>From each state, the total of a gain per unit of time until an anchor; at an anchor the gain is paid once.</summary>
    public double[] Expectation(double[] gain)
    {
        var total = (double[])gain.Clone();
        solver.Expectation(total);
        return total;
    }

    /// <summary>A copy with 0 at the anchors.</summary>
    public double[] Moving(ReadOnlySpan<double> values)
    {
        double[] copy = values.ToArray();
        foreach (int anchor in Anchors)
            copy[anchor] = 0;
        return copy;
    }
}
