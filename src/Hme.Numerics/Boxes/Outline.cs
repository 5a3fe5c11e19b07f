namespace Hme.Numerics.Boxes;

/// <summary>Where the probability ends on each line of a box, if so much may be left out at either end.</summary>
internal sealed class Outline
{
    private readonly Box box;
    private readonly int[] first;
    private readonly int[] last;

    public Outline(Box box, double[] plane, double negligible, Outline? wider = null)
    {
        this.box = box;
        first = new int[box.Lines];
        last = new int[box.Lines];
        for (int line = 0; line < box.Lines; line++)
        {
            var values = plane.AsSpan(line * box.Pitch, box.Pitch);
            int from = wider?.first[line] ?? box.From[line];
            int to = wider?.last[line] ?? (box.To[line] - 1);
            for (double tail = 0; from <= to && (tail += values[from]) <= negligible; )
                from++;
            for (double tail = 0; from < to && (tail += values[to]) <= negligible; )
                to--;
            (first[line], last[line]) = (from, to);
            Lines += from <= to ? 1 : 0;
            States += to - from + 1;
        }
    }

    /// <summary>The number of lines that hold more than that.</summary>
    public int Lines { get; }

    public int States { get; }

    /// <summary>The state that lies farthest in a direction, and how far that is. Of several, the middle one.</summary>
    public (int[] State, double Distance) Farthest(double[] direction)
    {
        double[] firsts = box.Project(direction);
        double slope = direction[box.LineAxis];
        int[] ends = slope > 0 ? last : first;
        double most = double.NegativeInfinity;
        (int First, int Last) tied = (0, 0);
        for (int line = 0; line < firsts.Length; line++)
        {
            if (first[line] > last[line])
                continue;
            double distance = firsts[line] + (slope * ends[line]);
            if (distance > most)
                (most, tied) = (distance, (line, line));
            else if (distance == most)
                tied.Last = line;
        }
        int middle = (tied.First + tied.Last) / 2;
        int chosen = first[middle] <= last[middle] && box.Axes == 2 ? middle : tied.First;
        return (box.StateAt(chosen, slope == 0 ? (first[chosen] + last[chosen]) / 2 : ends[chosen]), most);
    }
}
