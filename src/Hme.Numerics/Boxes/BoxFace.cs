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

    /// <summary>The state at the edge, and its distance.</summary>
    private int[]? farthest;

    private double edge;

    /// <summary>How fast the edge moved in the last step.</summary>
    private double speed = double.PositiveInfinity;

    /// <summary>The length over which the tail falls by e.</summary>
    private double decay;

    private double drift;
    private double diffusion;
    private double longestJump;

    /// <summary>How far out the edge would lie in a Gaussian.</summary>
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

    /// <summary>Finds the edge and its motion, and returns its distance.</summary>
    /// <param name="outer">The outline that is to be kept.</param>
    /// <param name="inner">One that leaves out <see cref="Powers"/> more.</param>
    /// <param name="negligible">About what lies beyond the edge.</param>
    /// <param name="elapsed">The time since it was last found.</param>
    public double Measure(Outline outer, Outline inner, double negligible, double elapsed)
    {
        int[]? before = farthest;
        (farthest, edge) = outer.Farthest(Direction);
        if (before is not null && elapsed > 0)
            speed = Math.Max(0, edge - Distance(before)) / elapsed;
        decay = inner.Lines > 0 ? (edge - inner.Farthest(Direction).Distance) / Powers : 0;
        deviations = Math.Sqrt(-2 * Math.Log(negligible));
        (drift, diffusion, longestJump) = (0, 0, 0);
        double[] rates = lattice.RatesAt(farthest);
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
        if (longestJump == 0)
            return Bound = edge + (extra * unit);

        // An edge that drifts inwards is farthest out when drift and spreading balance.
        double width = deviations * decay;
        double balance = deviations * diffusion / (2 * drift);
        double time = drift < 0 ? Math.Clamp(((balance * balance) - (width * width)) / diffusion, 0, span) : span;
        double moved = (drift * time) + (deviations * (Math.Sqrt((width * width) + (diffusion * time)) - width));

        // Few molecules are no Gaussian, so an edge that has come to rest is not believed to move far.
        moved = double.MinNumber(moved, (BoxTuning.Acceleration * speed * span) + decay + longestJump);

        // Paths that only visit the far side are lost too.
        double visits = decay > 0 ? decay * Math.Log(1 + (0.1 * diffusion * span / (decay * decay))) : 0;
        return Bound = edge + moved + (BoxTuning.VisitMargin * visits) + longestJump + (extra * unit);
    }

    /// <summary>By how many units a state lies beyond it.</summary>
    public double Excess(int[] state) => (Distance(state) - Bound) / unit;

    /// <summary>Corrects the prediction by what a step lost here, over what it should have.</summary>
    /// <param name="excess">That ratio.</param>
    /// <param name="failures">How often in a row the step has failed.</param>
    public void Learn(double excess, int failures)
    {
        double change = Math.Max(decay / unit, 0.5) * Math.Clamp(Math.Log(excess), -1.5, 6);
        if (failures == 0)
            extra = Math.Max(0, extra + ((change > 0 ? 1 : 0.3) * change));
        else if (excess > 1)
            extra += change + Math.Max(1, Overshoot) + (0.3 * extra);

        // The loss may have been laid at the wrong face.
        extra += failures > 2 ? 1 : 0;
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
