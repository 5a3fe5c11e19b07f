namespace Hme.Numerics.Model;

/// <summary>Replaces the parameters whose course no count and no draw affects by functions of time.</summary>
internal sealed class ScheduledParameters
{
    /// <summary>The relative error that the solution of a rate rule may have gathered over a run.</summary>
    private const double RuleError = 1e-10;

    private readonly ReactionNetwork network;
    private readonly bool[] scheduled;

    /// <summary>The scheduled parameters, and after them those that record what an event saw when it fired.</summary>
    private readonly List<Parameter> followed;

    private ScheduledParameters(ReactionNetwork network)
    {
        this.network = network;
        followed = [.. network.Parameters];
        scheduled = new bool[network.VariableCount];
        Array.Fill(scheduled, true, network.Species.Length, network.Parameters.Length);
        for (bool changed = true; changed; )
        {
            bool[] before = [.. scheduled];
            Array.ForEach(network.Events, Exclude);
            foreach (int i in Driven())
                scheduled[i] &= IsScheduled(RateOf(i)!);
            changed = !scheduled.AsSpan().SequenceEqual(before);
        }
    }

    /// <summary>The place among the parameters of one with a rate rule that counts, draws or delayed events affect, or −1.</summary>
    public static int UnscheduledRule(ReactionNetwork network)
    {
        var analysis = new ScheduledParameters(FixedDelays.Remove(network, 0));
        return analysis
            .Driven()
            .Where(i => !analysis.scheduled[i])
            .Select(i => i - analysis.network.Species.Length)
            .FirstOrDefault(-1);
    }

    /// <summary>The network without its scheduled parameters and its fixed delays. It holds up to <paramref name="end"/>.</summary>
    public static ReactionNetwork Remove(ReactionNetwork network, double end) =>
        new ScheduledParameters(FixedDelays.Remove(network, end)).Remove(end);

    private ReactionNetwork Remove(double end)
    {
        if (Array.IndexOf(scheduled, true) < 0)
            return network;
        var recordings = Array.ConvertAll(network.Events, Recordings);
        var timed = new List<ModelEvent>();
        for (int k = 0; k < recordings.Length; k++)
        {
            var e = network.Events[k];
            Assignment[] own = [.. Array.FindAll(e.Assignments, a => scheduled[a.Variable]), .. recordings[k]];
            if (own.Length > 0)
                timed.Add(e with { Assignments = own });
        }
        var schedule = new Schedule(network.With(parameters: [.. followed], events: [.. timed]), end);

        var kept = new List<Parameter>();
        var meaning = new Expr[scheduled.Length];
        for (int i = 0; i < meaning.Length; i++)
        {
            bool isSpecies = i < network.Species.Length;
            meaning[i] = scheduled[i]
                ? schedule.Course(i)
                : Expr.Variable(isSpecies ? i : network.Species.Length + kept.Count);
            if (!scheduled[i] && !isSpecies)
                kept.Add(followed[i - network.Species.Length]);
        }
        var events = new List<ModelEvent>();
        for (int k = 0; k < recordings.Length; k++)
        {
            if (Remainder(network.Events[k], recordings[k], schedule, meaning) is { Assignments.Length: > 0 } rest)
                events.Add(rest);
        }
        var reactions = Array.ConvertAll(network.Reactions, r => r with { Law = Padded(r.Law) });
        return network
            .With(reactions: reactions, parameters: [.. kept], events: [])
            .Substitute(i => meaning[i])
            .With(events: [.. events]);
    }

    private IEnumerable<int> Driven() => Enumerable.Range(0, scheduled.Length).Where(i => RateOf(i) is not null);

    private Expr? RateOf(int variable) =>
        variable < network.Species.Length ? null : network.Parameters[variable - network.Species.Length].Rate;

    /// <summary>Raises a factor such as 1 − u by the error of u, so that it cannot turn negative where u touches 1.</summary>
    private Expr Padded(Expr law)
    {
        if (law.Args.Length == 0 || !law.Reads(i => RateOf(i) is not null))
            return law;
        var padded = Expr.Make(law.Op, law.Op.IsStep() ? law.Args : Array.ConvertAll(law.Args, Padded));
        return law.Op is Op.Add or Op.Subtract && Array.Find(law.Args, arg => arg.IsConstant) is { } offset
            ? padded + (RuleError * Math.Abs(offset.Value))
            : padded;
    }

    private bool IsScheduled(Expr formula) => !formula.Draws && !formula.Reads(i => !scheduled[i]);

    /// <summary>Whether the event fires at the same times in every path.</summary>
    private bool IsTimed(ModelEvent e) => e.Delay is null && IsScheduled(e.Trigger) && IsScheduled(e.Priority ?? 0);

    /// <summary>
    /// Takes off the schedule what an event makes random. A parameter that steps also stays a variable where the order
    /// of simultaneous events could depend on it: where a random event reads it, or one event sets it to trigger another.
    /// </summary>
    private void Exclude(ModelEvent e)
    {
        bool isTimed = IsTimed(e);
        foreach (var assignment in e.Assignments)
            scheduled[assignment.Variable] &= isTimed && IsScheduled(assignment.Value);
        if (Array.TrueForAll(e.Assignments, a => scheduled[a.Variable]))
            return;
        foreach (int read in (isTimed ? [e.Trigger, e.Priority ?? 0] : e.Formulas).SelectMany(f => f.Variables()))
        {
            bool othersSet = Array.Exists(network.Events, other => !ReferenceEquals(other, e) && other.Sets(read));
            if (scheduled[read] && RateOf(read) is null && (!isTimed || othersSet || e.Priority?.Reads(read) == true))
                scheduled[read] = false;
        }
    }

    /// <summary>For a timed event that also sets random variables: a count of its firings, then a copy of each scheduled value that it reads.</summary>
    private Assignment[] Recordings(ModelEvent e)
    {
        var random = Array.FindAll(e.Assignments, a => !scheduled[a.Variable]);
        int[] read = [.. random.SelectMany(a => a.Value.Variables()).Distinct().Where(i => scheduled[i])];
        if (!IsTimed(e) || random.Length == 0 || (read.Length == 0 && !e.Trigger.ReadsVariables))
            return [];
        int counter = network.Species.Length + followed.Count;
        followed.AddRange(Enumerable.Repeat(new Parameter(e.Name, 0), 1 + read.Length));
        return
        [
            new(counter, Expr.Variable(counter) + 1),
            .. read.Select((i, k) => new Assignment(counter + 1 + k, Expr.Variable(i))),
        ];
    }

    /// <summary>What is left of an event once the schedule has taken its part.</summary>
    private ModelEvent Remainder(ModelEvent e, Assignment[] recordings, Schedule schedule, Expr[] meaning)
    {
        Expr[] seen = [.. meaning];
        foreach (var copy in recordings.Skip(1))
            seen[copy.Value.Index] = schedule.Course(copy.Variable);
        var rest = (e with { Assignments = [] }).Substitute(i => meaning[i]) with
        {
            Assignments = Array.ConvertAll(
                Array.FindAll(e.Assignments, a => !scheduled[a.Variable]),
                a => new Assignment(meaning[a.Variable].Index, a.Value.Substitute(i => seen[i]))
            ),
        };
        if (recordings.Length == 0 || !e.Trigger.ReadsVariables)
            return rest;
        var firings = schedule.Rises(recordings[0].Variable);

        // Pulses would fire all at once, so an order among events that set counts would be lost.
        bool mayFollow = Array.Exists(network.Events, other =>
            !ReferenceEquals(other, e)
            && e.Trigger.Reads(other.Sets)
            && !Array.TrueForAll(other.Assignments, a => scheduled[a.Variable])
        );
        if (
            firings.Exists(firing =>
                firing.Rise > 1 || (mayFollow && e.Trigger.Evaluate(firing.Before, firing.Time) == 0)
            )
        )
            throw Wording.Unsupported(
                0,
                $"Triggering event {network.Names.Quote(e.Name)} by another event, through a value with a rate rule,",
                "Merge the two events."
            );
        return rest with
        {
            Trigger = Piecewise.Pulses(firings.ConvertAll(firing => firing.Time)),
            InitialValue = false,
        };
    }
}
