using Hme.Numerics.Sparse;

namespace Hme.Numerics.Boxes;

/// <summary>Chooses the states for each step: those within the faces across the axes and across their diagonals.</summary>
internal sealed class BoxFaces
{
    /// <summary>An axis of fewer counts has no corners worth cutting.</summary>
    private const int LeastWidthToCut = 8;

    /// <summary>The lines change their axis for one that is so many times longer.</summary>
    private const double LongerAxis = 1.4;

    /// <summary>No coordinate is followed beyond this.</summary>
    private const double Farthest = 1 << 30;

    private readonly BoxLattice lattice;

    /// <summary>The lower and the upper face of each axis, and then the diagonal ones.</summary>
    private readonly List<BoxFace> faces = [];

    private readonly double[] widths;
    private int lineAxis;
    private int lines = 1;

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

    /// <summary>The share of the box that lay within the edges when they were last found.</summary>
    public double Filled { get; private set; } = 1;

    /// <summary>Finds the edges beyond which about <paramref name="negligible"/> lies.</summary>
    public void Measure(Box box, double[] plane, double negligible)
    {
        // Only the lines near a face's farthest state lose what their edge leaves out.
        double perLine = negligible / (2 * Math.Sqrt(lines));
        var outer = new Outline(box, plane, perLine);
        var inner = new Outline(box, plane, Math.Exp(BoxFace.Powers) * perLine, outer);
        lines = outer.Lines;
        Filled = (double)outer.States / box.States;
        Array.Fill(widths, 1);
        for (int f = 0; f < faces.Count; f++)
        {
            if (f < 2 * lattice.Axes)
                widths[f / 2] += faces[f].Measure(outer, inner, negligible / 4);
            else
            {
                faces[f].Turn(widths);
                faces[f].Measure(outer, inner, negligible / 4);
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

    /// <summary>Tells each face its part in what a step lost, over what the step should have.</summary>
    public void Learn(BoxGenerator generator, double[] plane, double excess, bool hasFailed)
    {
        double[] flows = excess > 0.5 ? Outflows(generator, plane) : new double[faces.Count];
        double total = Vectors.Sum(flows);
        for (int f = 0; f < faces.Count; f++)
            faces[f].Learn(total > 0 ? 3 * excess * flows[f] / total : excess, hasFailed);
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

    /// <summary>The rate at which probability leaves through each face.</summary>
    private double[] Outflows(BoxGenerator generator, double[] plane)
    {
        var box = generator.Box;
        var flows = new double[faces.Count];
        var state = new int[box.Axes];
        foreach (var rate in generator.Rates)
        {
            int[] change = rate.Change;
            int along = change[box.LineAxis];
            double heaviest = 0;
            void Leave(int line, int from, int to)
            {
                double flow = 0;
                for (int i = from; i < to; i++)
                    flow += Math.Abs(plane[(line * box.Pitch) + i]) * rate.At(line, i);
                heaviest = Math.Max(heaviest, flow);
                if (!(flow > 0.05 * heaviest))
                    return;
                for (int axis = 0; axis < state.Length; axis++)
                    state[axis] =
                        (int)box.Coordinates[axis][line] + change[axis] + (axis == box.LineAxis ? (from + to) / 2 : 0);
                flows[Crossed(state)] += flow;
            }
            for (int line = 0; line < box.Lines; line++)
            {
                int target = box.LineAfter(line, change, 1);
                var (from, to) = (box.From[line], box.To[line]);
                int kept = target < 0 ? to : Math.Clamp(box.From[target] - along, from, to);
                Leave(line, from, kept);
                Leave(line, target < 0 ? to : Math.Clamp(box.To[target] - along, kept, to), to);
            }
        }
        return flows;
    }

    private int Crossed(int[] state)
    {
        (int Face, double Excess) most = (0, double.NegativeInfinity);
        for (int f = 0; f < faces.Count; f++)
            most = faces[f].Excess(state) is var excess && excess > most.Excess ? (f, excess) : most;
        faces[most.Face].Overshoot = Math.Max(faces[most.Face].Overshoot, most.Excess);
        return most.Face;
    }
}
