using Hme.Numerics.Sparse;

namespace Hme.Numerics.Direct;

/// <summary>Applies the exponential of a state set's generator by the cheaper of two methods.</summary>
/// <param name="states">The state set.</param>
/// <param name="tailsWorth">See <see cref="DirectAccuracy.TailsWorth"/>.</param>
internal sealed class Exponentials(StateSet states, double tailsWorth)
{
    /// <summary>The work on small matrices in one rational step.</summary>
    private const double RationalOverhead = 3e5;

    /// <summary>The Gauss points of a step lie this share of it from its middle.</summary>
    private static readonly double GaussOffset = Math.Sqrt(3) / 6;

    private readonly ChebyshevSeries chebyshev = new();

    /// <summary>Whether some exponential was rational, and so accurate only against the largest probabilities.</summary>
    public bool UsedRational { get; private set; }

    /// <summary>For how long the rates have been constant.</summary>
    public double Elapsed { get; set; }

    public bool PrefersUniformization(Generator generator, double span, int outputs)
    {
        double work = Series(generator).Work(span, outputs) / tailsWorth;
        double least = RationalOverhead + (3 * NestedDissection.WorkPerState * states.Count);
        return work < least || work < RationalWork(generator, outputs);
    }

    public Propagation Run(
        Generator generator,
        double[] start,
        double[] times,
        double tolerance,
        bool byUniformization,
        Action<int, double[]>? reached = null
    )
    {
        var work = states.Work;
        if (!byUniformization)
        {
            // A distribution that travels far takes many rational steps, which no estimate foresees.
            double limit = work.Limit;
            work.Limit = Math.Min(limit, work.Spent + Series(generator).Work(times[^1], times.Length));
            try
            {
                var exponential = new RationalExponential(generator, states.Structure.Order, work, Elapsed);
                var result = exponential.Run(start, times, tolerance, reached);
                UsedRational = true;
                return result;
            }
            catch (OverBudgetException stop) when (stop.Kind == BudgetKind.Work && work.Limit < limit) { }
            finally
            {
                work.Limit = limit;
            }
        }
        return Series(generator).Run(start, times, tolerance, work, reached);
    }

    /// <summary>A step of order 4 through varying rates, as two exponentials (Blanes and Moan 2006).</summary>
    public Propagation Magnus(Laws laws, double[] start, double from, double to, double tolerance)
    {
        double span = to - from;
        var early = states.Structure.GeneratorAt(laws, from + ((0.5 - GaussOffset) * span));
        var late = states.Structure.GeneratorAt(laws, from + ((0.5 + GaussOffset) * span));
        Propagation Half(Generator generator, double[] vector) =>
            Run(generator, vector, [span / 2], tolerance, PrefersUniformization(generator, span / 2, 1));
        var first = Half(Extrapolate(early, late), start);
        var second = Half(Extrapolate(late, early), first.End);
        Vectors.AddScaled(second.Occupation, 1, first.Occupation);
        return second;
    }

    /// <summary>A small set is solved to more digits than Chebyshev's series keeps.</summary>
    private Uniformization Series(Generator generator) =>
        new(generator, tailsWorth > 1 || states.Count < DirectAccuracy.SmallSet ? null : chebyshev);

    private static Generator Extrapolate(Generator near, Generator far)
    {
        static RateMatrix Mix(RateMatrix near, RateMatrix far, double least)
        {
            var rates = new double[near.Jumps];
            Vectors.AddScaled(rates, 0.5 + (2 * GaussOffset), near.Rate);
            Vectors.AddScaled(rates, 0.5 - (2 * GaussOffset), far.Rate);
            Vectors.RaiseTo(rates, least);
            return near.WithRates(rates);
        }
        var derivatives = new RateMatrix[near.Derivatives.Length];
        for (int k = 0; k < derivatives.Length; k++)
            derivatives[k] = Mix(near.Derivatives[k], far.Derivatives[k], double.NegativeInfinity);
        return new(Mix(near.Matrix, far.Matrix, 0), derivatives);
    }

    /// <summary>Each tenfold range of output times needs a basis of its own.</summary>
    private double RationalWork(Generator generator, int outputs)
    {
        double solves = RationalExponential.TypicalSolves * generator.Blocks;
        double step = ChainSolver.Work(states.Structure.Order, generator.Matrix, solves);
        return (step * (1 + Math.Log10(outputs))) + (RationalOverhead * outputs);
    }
}
