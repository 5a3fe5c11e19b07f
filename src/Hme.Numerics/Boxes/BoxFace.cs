namespace Hme.Numerics.Boxes;

/// <summary>
/// A plane that bounds the states of a moving box: across one axis, or across a diagonal of two. It predicts how far the edge
/// of the probability moves in a step, as the tail of a Gaussian would. That only shapes the box: what is lost is measured.
/// </summary>
/// <param name="lattice">The network.</param>
/// <param name="signs">For each axis, 1 if the face lies beyond its high counts, −1 if beyond its low ones, or 0.</param>
internal sealed class BoxFace(BoxLattice lattice, int[] signs)
{
    /// <summary>The tail's rate of decay is taken between outlines that lie so many powers of e apart.</summary>
    public const double Powers = 3;

    private double edge;
    private double decay;
    private double drift;
    private double diffusion;
    private double longestJump;
    private double deviations;

    /// <summary>The distance of one molecule.</summary>
    private double unit = 1;

    /// <summary>What earlier steps have shown the prediction to lack, in units.</summary>
    private double extra;

    /// <summary>The weights of the coordinates in the distance that it bounds.</summary>
    public double[] Direction { get; } = Array.ConvertAll(signs, sign => (double)sign);

    /// <summary>Its distance in the step that was tried last.</summary>
    public double Bound { get; private set; }

    /// <summary>How many units beyond it that step lost probability. Whole vectors reach past a face.</summary>
    public double Overshoot { get; set; }

    /// <summary>Turns it to the diagonal of a box with these sides.</summary>
    public void Turn(double[] widths)
    {
        unit = 0;
        for (int axis = 0; axis < signs.Length; axis++)
        {
            Direction[axis] = signs[axis] / widths[axis];
            unit = Math.Max(unit, Math.Abs(Direction[axis]));
        }
    }

    /// <summary>Finds the edge and its motion.</summary>
    /// <param name="outer">The outline that is to be kept.</param>
    /// <param name="inner">One that leaves out <see cref="Powers"/> more.</param>
    /// <param name="negligible">What the first leaves out.</param>
    public double Measure(Outline outer, Outline inner, double negligible)
    {
        (int[] state, edge) = outer.Farthest(Direction);
        decay = (edge - inner.Farthest(Direction).Distance) / Powers;
        deviations = Math.Sqrt(-2 * Math.Log(negligible));
        (drift, diffusion, longestJump) = (0, 0, 0);
        double[] rates = lattice.RatesAt(state);
        for (int m = 0; m < rates.Length; m++)
        {
            double jump = Distance(lattice.Moves[m].Change);
            drift += jump * rates[m];
            diffusion += jump * jump * rates[m];
            longestJump = Math.Max(longestJump, jump);
        }
        return edge;
    }

    /// <summary>Sets the <see cref="Bound"/> that a step should need, and returns it.</summary>
    public double Predict(double span)
    {
        double width = deviations * decay;

        // An edge that drifts inwards is farthest out when drift and spreading balance.
        double balance = deviations * diffusion / (2 * drift);
        double time = drift < 0 ? Math.Clamp(((balance * balance) - (width * width)) / diffusion, 0, span) : span;
        double moved = (drift * time) + (deviations * (Math.Sqrt((width * width) + (diffusion * time)) - width));

        // Paths that only visit the far side are lost too.
        double visits =
            decay > 0 ? BoxTuning.VisitMargin * decay * Math.Log(1 + (0.1 * diffusion * span / (decay * decay))) : 0;
        return Bound = edge + (longestJump > 0 ? moved + visits + longestJump + (extra * unit) : 0);
    }

    /// <summary>By how many units a state lies beyond it.</summary>
    public double Excess(int[] state) => (Distance(state) - Bound) / unit;

    /// <summary>Corrects the prediction by what a step lost here, over what it should have.</summary>
    public void Learn(double excess, bool hasFailed)
    {
        double change = Math.Max(decay / unit, 0.5) * Math.Clamp(Math.Log(excess), -1.5, 6);
        if (!hasFailed)
            extra = Math.Max(0, extra + ((change > 0 ? 1 : 0.3) * change));
        else if (excess > 1)
            extra += change + Math.Max(1, Overshoot) + (0.3 * extra);
        Overshoot = 0;
    }

    private double Distance(int[] coordinates)
    {
        double sum = 0;
        for (int axis = 0; axis < coordinates.Length; axis++)
            sum += Direction[axis] * coordinates[axis];
        return sum;
    }
}
