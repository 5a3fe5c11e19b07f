namespace Hme.Numerics.Sparse;

/// <summary>The sets of states that reach each other and no other state of the chain, by Tarjan's search.</summary>
internal sealed class ClosedClasses
{
    private readonly double[] rates;

    public ClosedClasses(RateMatrix matrix)
    {
        rates = matrix.Rate;
        int[] component = Components(matrix);
        var isOpen = new bool[matrix.Size];
        for (int e = 0; e < matrix.Jumps; e++)
        {
            if (IsInside(matrix, e) && component[matrix.Source[e]] != component[matrix.Target[e]])
                isOpen[component[matrix.Source[e]]] = true;
        }
        var number = new int[matrix.Size];
        for (int i = 0; i < number.Length; i++)
            number[i] = component[i] == i && !isOpen[i] ? Count++ : -1;
        ClassOf = Array.ConvertAll(component, root => number[root]);
    }

    public int Count { get; }

    /// <summary>Each state's class, or −1 for a state that the chain leaves for good.</summary>
    public int[] ClassOf { get; }

    /// <summary>Whether another matrix on the same jumps has the same rates at 0.</summary>
    public bool HoldFor(RateMatrix matrix)
    {
        double[] others = matrix.Rate;
        for (int e = 0; e < others.Length; e++)
        {
            if ((others[e] > 0) != (rates[e] > 0))
                return false;
        }
        return true;
    }

    /// <summary>For each class, its state with the most visits. States past the end of the list have none.</summary>
    public int[] MostVisited(ReadOnlySpan<double> visits)
    {
        var states = new int[Count];
        Array.Fill(states, -1);
        for (int i = 0; i < ClassOf.Length; i++)
        {
            int c = ClassOf[i];
            if (c >= 0 && (states[c] < 0 || (i < visits.Length && visits[i] > visits[states[c]])))
                states[c] = i;
        }
        return states;
    }

    private static bool IsInside(RateMatrix matrix, int jump) =>
        matrix.Rate[jump] > 0 && matrix.Target[jump] < matrix.Size;

    /// <summary>Names each state's strongly connected component by one of its states.</summary>
    private static int[] Components(RateMatrix matrix)
    {
        int[] starts = matrix.Starts();
        int[] next = (int[])starts.Clone();
        var visit = new int[matrix.Size];
        var lowest = new int[matrix.Size];
        var component = new int[matrix.Size];
        var path = new int[matrix.Size];
        var unassigned = new int[matrix.Size];
        Array.Fill(component, -1);
        int visits = 0;
        int waiting = 0;
        for (int root = 0; root < matrix.Size; root++)
        {
            path[0] = root;
            for (int depth = visit[root] == 0 ? 0 : -1; depth >= 0; )
            {
                int state = path[depth];
                if (visit[state] == 0)
                {
                    visit[state] = lowest[state] = ++visits;
                    unassigned[waiting++] = state;
                }
                if (next[state] < starts[state + 1])
                {
                    int jump = next[state]++;
                    int target = matrix.Target[jump];
                    if (IsInside(matrix, jump) && visit[target] == 0)
                        path[++depth] = target;
                    else if (IsInside(matrix, jump) && component[target] < 0)
                        lowest[state] = Math.Min(lowest[state], visit[target]);
                    continue;
                }
                while (lowest[state] == visit[state] && component[state] < 0)
                    component[unassigned[--waiting]] = state;
                if (--depth >= 0)
                    lowest[path[depth]] = Math.Min(lowest[path[depth]], lowest[state]);
            }
        }
        return component;
    }
}
