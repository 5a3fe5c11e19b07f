namespace Hme.Numerics.Boxes;

/// <summary>Finds where probability leaves the states that a box follows.</summary>
internal static class BoxExits
{
    /// <summary>A stretch that loses less than this share of what another did is not worth a look.</summary>
    private const double Notable = 0.05;

    /// <summary>Shows the rate at which each stretch of a line loses probability, and the state outside that gets most of it.</summary>
    public static void Find(Box box, BoxRate[] rates, double[] plane, Action<int[], double> found)
    {
        double heaviest = 0;
        foreach (var rate in rates)
        {
            int along = rate.Change[box.LineAxis];
            for (int line = 0; line < box.Lines; line++)
            {
                int target = box.LineAfter(line, rate.Change, 1);
                var (from, to) = (box.From[line], box.To[line]);
                int firstKept = target < 0 ? to : Math.Clamp(box.From[target] - along, from, to);
                int pastKept = target < 0 ? to : Math.Clamp(box.To[target] - along, firstKept, to);
                Leave(rate, line, from, firstKept);
                Leave(rate, line, pastKept, to);
            }
        }

        void Leave(BoxRate rate, int line, int from, int to)
        {
            double flow = 0;
            (int Place, double Flow) most = (from, 0);
            for (int i = from; i < to; i++)
            {
                double own = Math.Abs(plane[(line * box.Pitch) + i]) * rate.At(line, i);
                most = own > most.Flow ? (i, own) : most;
                flow += own;
            }
            heaviest = Math.Max(heaviest, flow);
            if (!(flow > Notable * heaviest))
                return;
            int[] state = box.StateAt(line, most.Place);
            for (int axis = 0; axis < state.Length; axis++)
                state[axis] += rate.Change[axis];
            found(state, flow);
        }
    }
}
