using Hme.Numerics.Direct;
using Hme.Numerics.Sparse;

namespace Hme.Numerics.Boxes;

/// <summary>
/// Solves the exact equation on a box that follows the probability. Before each step the box is cut to the states that matter,
/// and widened by what the step should need. A step that loses more than its share is taken again on a wider box.
/// </summary>
internal sealed class MovingBox : IDisposable
{
    /// <summary>However short, the n-th step may use one part in n + this of the loss that is left.</summary>
    private const int EarlySteps = 20;

    /// <summary>This part of the loss and of the steps' error is shared out by the steps' lengths.</summary>
    private const double ShareByTime = 0.7;

    /// <summary>What rounding may add for each jump at the largest rate.</summary>
    private const double Rounding = 5e-16;

    /// <summary>A step holds no more jumps at that rate.</summary>
    private const double MostJumps = 1e6;

    /// <summary>With more left out, no line of a wide box might have an edge.</summary>
    private const double MostBeyondEdges = 1e-4;

    private readonly BoxLattice lattice;
    private readonly BoxFaces faces;
    private readonly FaberSeries series = new();
    private readonly Planes planes = new();
    private readonly double end;
    private readonly long mostStates;
    private readonly WorkMeter work;
    private double longestStep;

    /// <param name="lattice">The network, with the rows of the start.</param>
    /// <param name="start">The probability of each row.</param>
    /// <param name="end">The last time.</param>
    /// <param name="mostStates">A larger box is over the budget.</param>
    /// <param name="work">The budget of work.</param>
    public MovingBox(BoxLattice lattice, double[] start, double end, long mostStates, WorkMeter work)
    {
        this.lattice = lattice;
        this.end = end;
        this.mostStates = mostStates;
        this.work = work;
        faces = new(lattice);
        int[] low = [.. lattice.Starts[0]];
        int[] high = [.. low];
        double size = Box.Lanes;
        for (int axis = 0; axis < lattice.Axes; axis++)
        {
            foreach (int[] row in lattice.Starts)
                (low[axis], high[axis]) = (Math.Min(low[axis], row[axis]), Math.Max(high[axis], row[axis]));
            size *= 1.0 + high[axis] - low[axis];
        }
        RequireRoom(size);
        longestStep = BoxTuning.FirstJumps / Vectors.Sum(lattice.RatesAt(lattice.Starts[0]));
        Box = new(low, high, 0);
        Plane = new double[Box.Size];
        for (int row = 0; row < start.Length; row++)
            Plane[Box.PlaceOf(lattice.Starts[row])] += start[row];
    }

    public double Time { get; private set; }

    public Box Box { get; private set; }

    /// <summary>The probabilities at that time.</summary>
    public double[] Plane { get; private set; }

    public double Lost => Math.Max(0, 1 - Vectors.Sum(Plane));

    /// <summary>The error that the series may have added.</summary>
    public double StepError { get; private set; }

    public int Steps { get; private set; }

    public int PeakStates { get; private set; }

    /// <summary>The largest outflow in the box that was tried last.</summary>
    public double Rate { get; private set; }

    /// <summary>The states that held notable probability before the last step, over those of their box.</summary>
    public double Filled => faces.Filled;

    /// <summary>About how many terms of the series it takes to go on to the end, through so many output times.</summary>
    public double TermsLeft(int outputs) => outputs * series.TermsFor(Rate * (end - Time) / outputs);

    /// <summary>Takes one step towards a time, or none if it finds the <see cref="Rate"/> far higher than was thought.</summary>
    /// <exception cref="OverBudgetException">The work or the states ran out, or a law is no propensity somewhere in the box.</exception>
    public void Step(double stop, DirectAccuracy accuracy)
    {
        double lostBefore = Lost;
        double budget = accuracy.LossFor(PeakStates);
        double left = Math.Max(budget - lostBefore, 0.1 * budget);
        double least = 1.0 / (EarlySteps + Steps);
        double beyondEdges = Math.Min(MostBeyondEdges, BoxTuning.BeyondEdges * least * left);
        faces.Measure(Box, Plane, Time, beyondEdges);
        for (int failures = 0; ; )
        {
            double span = NextSpan(stop - Time);
            var generator = new BoxGenerator(lattice, faces.BoxFor(span), planes, work);
            Rate = generator.Rate;
            if (Rate * span > MostJumps)
            {
                longestStep = 0.5 * MostJumps / Rate;
                return;
            }
            Box.CopyTo(Plane, generator.Box, generator[generator.Terms.Even]);

            // Over all steps these shares add up to 1.
            double share = (ShareByTime * span / end) + ((1 - ShareByTime) * EarlySteps * least * least);
            double tolerance = (share * accuracy.StepsFor(PeakStates)) + (Rounding * (20 + (Rate * span)));

            // No shorter step would mend what the new box cuts off.
            if (1 - lostBefore - Vectors.Sum(generator[generator.Terms.Even]) > (least * left) + tolerance)
            {
                faces.Measure(Box, Plane, Time, beyondEdges *= 0.1);
                continue;
            }
            if (!series.Run(generator, span, tolerance, work))
            {
                longestStep = 0.7 * span;
                continue;
            }
            double[] next = generator[generator.Sum].ToArray();
            double lost = Math.Max(0, 1 - lostBefore - Vectors.Sum(next) - tolerance);
            double excess = lost / (left * Math.Max(least, ShareByTime * span / (end - Time)));
            bool hasFailed = excess > BoxTuning.ToleratedLoss || lost > ShareByTime * left;
            faces.Learn(generator, next, excess, hasFailed ? ++failures : 0);
            if (!hasFailed)
            {
                Keep(generator, next, span, stop);
                StepError += tolerance;
                return;
            }

            // A step that misses by far was too long for the prediction.
            longestStep = span * Math.Clamp(Math.Pow(0.1 * excess, -0.2), 0.2, 0.95);
        }
    }

    /// <summary>Gives back its working memory. It can still go on.</summary>
    public void Dispose() => planes.Dispose();

    private void Keep(BoxGenerator generator, double[] probabilities, double span, double stop)
    {
        bool lands = span == stop - Time;
        longestStep = lands && span < 0.5 * longestStep ? longestStep : BoxTuning.LongerStep * span;
        Time = lands ? stop : Math.Min(stop, Time + span);
        Box = generator.Box;
        Plane = probabilities;
        Steps++;
        PeakStates = Math.Max(PeakStates, Box.States);
    }

    private double NextSpan(double remaining)
    {
        double most = (BoxTuning.Widening * faces.SizeFor(0)) + BoxTuning.FreeStates;
        double span = remaining / Math.Max(1, Math.Ceiling(remaining / longestStep));
        while (faces.SizeFor(span) > most && span > 0)
            span *= 0.6;
        RequireRoom(faces.SizeFor(span));
        return Time + span > Time ? span : throw new OverBudgetException(BudgetKind.Precision);
    }

    private void RequireRoom(double states)
    {
        if (!(states <= mostStates))
            throw new OverBudgetException(BudgetKind.States);
    }
}
