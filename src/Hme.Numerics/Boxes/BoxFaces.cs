using Hme.Numerics.Sparse;

namespace Hme.Numerics.Boxes;

/// <summary>Chooses the states for each step: those within the faces across the axes and across their diagonals.</summary>
internal sealed class BoxFaces
{
    /// <summary>An axis of fewer counts has no corners worth cutting.</summary>
    private const int LeastWidthToCut = 8;

    /// <summary>The lines change their axis for one that is so many times longer.</summary>
    private const double LongerAxis = 1.4;

    /// <summary>A step that loses less than this share of what it may is not searched for where.</summary>
    private const double NotableLoss = 0.5;

    /// <summary>The loss that is allowed is shared among about so many faces.</summary>
    private const double FacesThatLose = 3;

    /// <summary>What remains of <see cref="Filled"/> after a step, at least.</summary>
    private const double FilledMemory = 0.6;

    /// <summary>No coordinate is followed beyond this.</summary>
    private const double Farthest = 1 << 30;

    private readonly BoxLattice lattice;

    /// <summary>The lower and the upper face of each axis, and then the diagonal ones.</summary>
    private readonly List<BoxFace> faces = [];

    private readonly double[] widths;
    private int lineAxis;
    private int lines = 1;
    private double measured;

    public BoxFaces(BoxLattice lattice)
    {
        this.lattice = lattice;
        widths = new double[lattice.Axes];
        for (int axis = 0; axis < lattice.Axes; axis++)
        {
            Add((axis, -1));
            Add((axis, 1));
        }
        bool IsWide(int axis) => lattice.Most[axis] - lattice.Least[axis] >= LeastWidthToCut;
        for (int first = 0; first < lattice.Axes; first++)
        {
            for (int second = 0; second < first && IsWide(first); second++)
            {
                for (int corner = 0; corner < 4 && IsWide(second); corner++)
                    Add((first, corner < 2 ? -1 : 1), (second, corner % 2 == 0 ? -1 : 1));
            }
        }
    }

    /// <summary>The share of the box that lies within the edges. One box that was made too wide does not count.</summary>
    public double Filled { get; private set; } = 1;

    /// <summary>Finds the edges beyond which about <paramref name="negligible"/> lies.</summary>
    public void Measure(Box box, double[] plane, double time, double negligible)
    {
        double elapsed = time - measured;
        measured = time;
        // Only the lines near a face's farthest state lose what their edge leaves out.
        double perLine = negligible / (2 * Math.Sqrt(lines));
        var outer = new Outline(box, plane, perLine);
        var inner = new Outline(box, plane, Math.Exp(BoxFace.Powers) * perLine, outer);
        lines = outer.Lines;
        Filled = Math.Max((double)outer.States / box.States, FilledMemory * Filled);
        Array.Fill(widths, 1);
        for (int f = 0; f < faces.Count; f++)
        {
            if (f < 2 * lattice.Axes)
                widths[f / 2] += faces[f].Measure(outer, inner, negligible / 4, elapsed);
            else
            {
                faces[f].Turn(widths);
                faces[f].Measure(outer, inner, negligible / 4, elapsed);
            }
        }
    }

    /// <summary>The number of states in the box that a step needs, with its corners.</summary>
    public double SizeFor(double span)
    {
        double size = 1;
        for (int axis = 0; axis < lattice.Axes; axis++)
        {
            var (low, high) = Range(axis, span);
            size *= Math.Max(-low, high) < Farthest ? 1 + high - low : double.PositiveInfinity;
        }
        return size;
    }

    public Box BoxFor(double span)
    {
        var low = new int[lattice.Axes];
        var high = new int[lattice.Axes];
        for (int axis = 0; axis < low.Length; axis++)
            (low[axis], high[axis]) = ((int, int))Range(axis, span);
        for (int axis = 0; axis < low.Length; axis++)
            lineAxis = high[axis] - low[axis] > LongerAxis * (high[lineAxis] - low[lineAxis]) ? axis : lineAxis;
        var box = new Box(low, high, lineAxis);
        for (int f = 2 * lattice.Axes; f < faces.Count; f++)
            box.Cut(faces[f].Direction, faces[f].Predict(span));
        foreach (var count in lattice.Counts)
        {
            if (Array.FindAll(count.Label, weight => weight != 0).Length > 1)
                box.Cut(Array.ConvertAll(count.Label, weight => -weight), count.Constant);
        }
        return box;
    }

    /// <summary>Tells each face its part in what a step lost.</summary>
    /// <param name="generator">The step's generator.</param>
    /// <param name="plane">The probabilities at its end.</param>
    /// <param name="excess">What it lost, over what it was allowed.</param>
    /// <param name="failures">How often in a row it has failed.</param>
    public void Learn(BoxGenerator generator, double[] plane, double excess, int failures)
    {
        var flows = new double[faces.Count];
        if (excess > NotableLoss)
            BoxExits.Find(generator.Box, generator.Rates, plane, (state, flow) => flows[Crossed(state)] += flow);
        double total = Vectors.Sum(flows);
        for (int f = 0; f < faces.Count; f++)
            faces[f].Learn(total > 0 ? FacesThatLose * excess * flows[f] / total : excess, failures);
    }

    private void Add(params (int Axis, int Sign)[] sides)
    {
        var signs = new int[lattice.Axes];
        foreach (var (axis, sign) in sides)
            signs[axis] = sign;
        faces.Add(new(lattice, signs));
    }

    private (double Low, double High) Range(int axis, double span) =>
        (
            Math.Max(lattice.Least[axis], -Math.Floor(faces[2 * axis].Predict(span))),
            Math.Min(lattice.Most[axis], Math.Floor(faces[(2 * axis) + 1].Predict(span)))
        );

    private int Crossed(int[] state)
    {
        (int Face, double Excess) most = (0, double.NegativeInfinity);
        for (int f = 0; f < faces.Count; f++)
            most = faces[f].Excess(state) is var excess && excess > most.Excess ? (f, excess) : most;
        faces[most.Face].Overshoot = Math.Max(faces[most.Face].Overshoot, most.Excess);
        return most.Face;
    }
}
