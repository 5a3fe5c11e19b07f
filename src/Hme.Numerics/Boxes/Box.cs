using Hme.Numerics.Sparse;

namespace Hme.Numerics.Boxes;

/// <summary>
/// A range of coordinates along each axis. Its states lie in lines along one axis, and of each line one stretch of whole
/// vectors is followed. A plane has a number for every state, line after line, and 0 for those that are not followed.
/// </summary>
internal sealed class Box
{
    /// <summary>The states in one vector.</summary>
    public const int Lanes = 8;

    /// <summary>A box whose lines are followed in full.</summary>
    public Box(int[] low, int[] high, int lineAxis)
    {
        Low = low;
        High = high;
        LineAxis = lineAxis;
        Pitch = WholeVectors(Length(lineAxis));
        Strides = new int[Axes];
        Strides[lineAxis] = 1;
        for (int axis = 0; axis < Axes; axis++)
        {
            if (axis == lineAxis)
                continue;
            Strides[axis] = Lines * Pitch;
            Lines *= Length(axis);
        }
        Coordinates = new double[Axes][];
        for (int axis = 0; axis < Axes; axis++)
        {
            Coordinates[axis] = new double[Lines];
            for (int line = 0, run = Strides[axis] / Pitch; line < Lines; line++)
                Coordinates[axis][line] = low[axis] + (axis == lineAxis ? 0 : line / run % Length(axis));
        }
        From = new int[Lines];
        To = new int[Lines];
        Array.Fill(To, Pitch);
        States = Size;
    }

    public int[] Low { get; }

    public int[] High { get; }

    public int Axes => Low.Length;

    public int LineAxis { get; }

    /// <summary>The length of a line. It may reach a little past <see cref="High"/>.</summary>
    public int Pitch { get; }

    public int Lines { get; } = 1;

    public int[] Strides { get; }

    /// <summary>The length of a plane.</summary>
    public int Size => Lines * Pitch;

    /// <summary>The number of states that are followed.</summary>
    public int States { get; private set; }

    /// <summary>For each axis, the coordinate of each line's first state.</summary>
    public double[][] Coordinates { get; }

    /// <summary>Where the stretch of each line begins.</summary>
    public int[] From { get; }

    /// <summary>Where it has ended.</summary>
    public int[] To { get; }

    public static int WholeVectors(int states) => (states + Lanes - 1) / Lanes * Lanes;

    public int Length(int axis) => High[axis] - Low[axis] + 1;

    /// <summary>A weighted sum of the coordinates, at each line's first state.</summary>
    public double[] Project(double[] weights)
    {
        var sums = new double[Lines];
        for (int axis = 0; axis < Axes; axis++)
        {
            if (weights[axis] != 0)
                Vectors.AddScaled(sums, weights[axis], Coordinates[axis]);
        }
        return sums;
    }

    /// <summary>Stops following the vectors in which a weighted sum of the coordinates is everywhere above a bound.</summary>
    public void Cut(double[] weights, double bound)
    {
        const double Rounding = 1e-9;
        double[] firsts = Project(weights);
        double slope = weights[LineAxis];
        double inverse = 1 / (Lanes * Math.Abs(slope));
        for (int line = 0; line < Lines; line++)
        {
            double room = bound + Rounding - firsts[line];
            int from = From[line];
            int to = To[line];
            if (slope > 0 && room < slope * to)
                to = room < 0 ? 0 : Math.Min(to, Lanes * (1 + (int)(room * inverse)));
            else if (slope < 0 && room < slope * from)
                from = Math.Max(from, Lanes * (int)Math.Min(Pitch, (-room - slope * (1 - Rounding)) * inverse));
            else if (slope == 0 && room < 0)
                to = 0;
            (from, to) = from < to ? (from, to) : (0, 0);
            States += to - from - (To[line] - From[line]);
            (From[line], To[line]) = (from, to);
        }
    }

    /// <summary>The line that lies a change of coordinates away from another, or −1 if it is outside.</summary>
    public int LineAfter(int line, int[] change, int times)
    {
        int place = line * Pitch;
        for (int axis = 0; axis < change.Length; axis++)
        {
            if (axis == LineAxis || change[axis] == 0)
                continue;
            double coordinate = Coordinates[axis][line] + (times * change[axis]);
            if (coordinate < Low[axis] || coordinate > High[axis])
                return -1;
            place += times * change[axis] * Strides[axis];
        }
        return place / Pitch;
    }

    public int PlaceOf(int[] state)
    {
        int place = 0;
        for (int axis = 0; axis < Axes; axis++)
            place += (state[axis] - Low[axis]) * Strides[axis];
        return place;
    }

    public int[] StateAt(int line, int place)
    {
        var state = new int[Axes];
        for (int axis = 0; axis < Axes; axis++)
            state[axis] = (int)Coordinates[axis][line] + (axis == LineAxis ? place : 0);
        return state;
    }

    /// <summary>Copies the numbers of the states that another box follows too.</summary>
    public void CopyTo(ReadOnlySpan<double> plane, Box other, Span<double> target)
    {
        for (int line = 0; line < Lines; line++)
        {
            if (other.LineAxis == LineAxis)
                CopyStretch(line, From[line], To[line], plane, other, target);
            for (int i = From[line]; other.LineAxis != LineAxis && i < To[line]; i++)
                CopyStretch(line, i, i + 1, plane, other, target);
        }
    }

    /// <summary>Copies states of one line that lie on one line of the other box too.</summary>
    private void CopyStretch(int line, int from, int to, ReadOnlySpan<double> plane, Box other, Span<double> target)
    {
        int first = 0;
        int along = 0;
        for (int axis = 0; axis < Axes; axis++)
        {
            int place = (int)Coordinates[axis][line] + (axis == LineAxis ? from : 0) - other.Low[axis];
            if (axis == other.LineAxis)
                along = place;
            else if (place < 0 || place >= other.Length(axis))
                return;
            else
                first += place * other.Strides[axis];
        }
        int begin = Math.Max(along, other.From[first / other.Pitch]);
        int end = Math.Min(along + to - from, other.To[first / other.Pitch]);
        if (begin < end)
            plane.Slice((line * Pitch) + from + begin - along, end - begin).CopyTo(target[(first + begin)..]);
    }
}
