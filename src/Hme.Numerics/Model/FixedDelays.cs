namespace Hme.Numerics.Model;

/// <summary>Rewrites an event with a fixed delay after a trigger on time as events without delay.</summary>
internal static class FixedDelays
{
    /// <summary>The result holds up to <paramref name="end"/>. Other delays stay.</summary>
    public static ReactionNetwork Remove(ReactionNetwork network, double end)
    {
        for (int k = network.Events.Length - 1; k >= 0; k--)
        {
            if (network.Events[k] is { Delay.IsConstant: true, Trigger.ReadsVariables: false })
                network = Remove(network, k, end);
        }
        return network;
    }

    /// <summary>The times at which the trigger turns true, less those that a lapse withdraws.</summary>
    private static List<double> TriggerTimes(ModelEvent e, double end)
    {
        var times = new List<double>();
        bool before = e.InitialValue;
        foreach (double time in (double[])[0, .. new Timeline([e.Trigger], end).Switches])
        {
            bool now = e.Trigger.Evaluate([], time) != 0;
            if (now && !before)
                times.Add(time);
            if (!now && !e.Persistent)
                times.RemoveAll(triggered => triggered + e.Delay!.Value >= time);
            before = now;
        }
        return times;
    }

    /// <summary>
    /// A value that is computed from variables at the trigger waits in a variable of its own. Firings that wait at the
    /// same time take turns among several such variables.
    /// </summary>
    private static ReactionNetwork Remove(ReactionNetwork network, int index, double end)
    {
        var delayed = network.Events[index];
        double delay = delayed.Delay!.Value;
        var times = TriggerTimes(delayed, end);
        bool Waits(Assignment a) => delayed.UsesTriggerValues && (a.Value.ReadsVariables || a.Value.ReadsTime);
        int turns = 1;
        for (int first = 0; Array.Exists(delayed.Assignments, Waits) && first + turns < times.Count; )
        {
            if (times[first + turns] <= times[first] + delay)
                turns++;
            else
                first++;
        }

        int firstHolder = network.Species.Length;
        var counted = Array.FindAll(delayed.Assignments, a => Waits(a) && a.Variable < firstHolder);
        network = network.AddSpecies([
            .. Enumerable
                .Range(0, turns * counted.Length)
                .Select(k => new Species($"{delayed.Name}.waiting{k + 1}", 0, IsBoundary: true)),
        ]);
        var e = network.Events[index] with { Delay = null, InitialValue = false, Persistent = true };
        List<Parameter> parameters = [.. network.Parameters];
        var replacements = new List<ModelEvent>();
        for (int turn = 0; turn < turns; turn++)
        {
            List<double> own = [.. times.Where((_, k) => k % turns == turn)];
            var (stored, released) = (new List<Assignment>(), new List<Assignment>());
            foreach (var assignment in e.Assignments)
            {
                if (!Waits(assignment))
                {
                    released.Add(assignment);
                    continue;
                }
                bool isCount = assignment.Variable < network.Species.Length;
                int holder = isCount ? firstHolder++ : network.Species.Length + parameters.Count;
                if (!isCount)
                    parameters.Add(new($"{e.Name}.value{parameters.Count + 1}", 0));
                stored.Add(assignment with { Variable = holder });
                released.AddRange([assignment with { Value = Expr.Variable(holder) }, new(holder, 0)]);
            }
            if (stored.Count > 0)
                replacements.Add(
                    e with
                    {
                        Trigger = Piecewise.Pulses(own),
                        Assignments = [.. stored],
                        Priority = null,
                    }
                );
            replacements.Add(
                e with
                {
                    Trigger = Piecewise.Pulses(own.ConvertAll(time => time + delay)),
                    Assignments = [.. released],
                }
            );
        }
        return network.With(
            parameters: [.. parameters],
            events: [.. network.Events[..index], .. replacements, .. network.Events[(index + 1)..]]
        );
    }
}
