namespace Hme.Numerics.Model;

/// <summary>Follows the parameters of a network in which nothing is random, through its rate rules and its events.</summary>
internal sealed class Schedule
{
    /// <summary>The pieces of a rate rule's solution. Each is about 100 operations of a formula.</summary>
    private const int MaxPieces = 5_000;

    private readonly ReactionNetwork network;
    private readonly double end;
    private readonly int[] driven;
    private readonly Expr[] rates;

    /// <summary>The start and each time at which events changed something, with the state from then on and that just before.</summary>
    private readonly List<(double Time, double[] State, double[] Before)> instants = [];
    private readonly List<(double Time, Expr[] Values)> pieces = [];

    public Schedule(ReactionNetwork network, double end)
    {
        this.network = network;
        this.end = end;
        var ruled = Array.FindAll(network.Parameters, p => p.Rate is not null);
        driven = Array.ConvertAll(ruled, p => network.Species.Length + Array.IndexOf(network.Parameters, p));
        rates = Array.ConvertAll(ruled, p => p.Rate!);
        Run();
    }

    /// <summary>A variable as a function of time. At an instant of events it has the value that they leave.</summary>
    public Expr Course(int variable)
    {
        int rule = pieces.Count == 0 ? -1 : Array.IndexOf(driven, variable);
        var steps = new List<(double, Expr)>();
        for (int k = 0; k < instants.Count; k++)
        {
            var (time, state, _) = instants[k];
            double next = k + 1 < instants.Count ? instants[k + 1].Time : double.PositiveInfinity;
            var smooth = rule < 0 ? [] : pieces.FindAll(piece => piece.Time >= time && piece.Time < next);
            if (smooth.Count > 0)
                steps.Add(
                    (
                        time,
                        Expr.Make(Op.Curve, Piecewise.Of(Expr.Time, smooth.ConvertAll(p => (p.Time, p.Values[rule]))))
                    )
                );
            else if (k == 0 || rule >= 0 || state[variable] != instants[k - 1].State[variable])
                steps.Add((time, state[variable]));
        }
        return Piecewise.Of(Expr.Time, steps);
    }

    /// <summary>The times at which events raised a variable, each with the rise and the state just before.</summary>
    public List<(double Time, double Rise, double[] Before)> Rises(int variable) =>
        instants
            .ConvertAll(at => (at.Time, Rise: at.State[variable] - at.Before[variable], at.Before))
            .FindAll(at => at.Rise > 0);

    private void Run()
    {
        double[] state = network.InitialState();
        bool[] triggers = EventCascade.Triggers(network, state, null);
        var integrator = driven.Length > 0 ? new RateRuleIntegrator(driven, rates, end) : null;

        // Triggers on time alone are searched once, and the others again whenever a parameter has moved.
        var conditions = Array.ConvertAll(network.Events, e => e.Trigger);
        var moving = Array.FindAll(conditions, trigger => trigger.ReadsVariables);
        var fixedTimes = new Timeline(Array.FindAll(conditions, trigger => !trigger.ReadsVariables), end);
        Timeline? pulses = null;
        for (double time = 0; ; )
        {
            double[] before = [.. state];
            if (EventCascade.Fire(network, state, triggers, time) is { } fault)
                throw new ModelException(fault);
            if (time == 0 || !state.AsSpan().SequenceEqual(before))
            {
                instants.Add((time, [.. state], before));
                pulses = null;
            }
            if (time >= end)
                return;
            if (instants.Count > Timeline.MaxSwitches)
                throw new ModelException(
                    $"The events fire more than {Timeline.MaxSwitches} times. Choose a shorter --time."
                );
            double stop = Math.Min(end, fixedTimes.NextSwitch(time));
            Expr[] values = [];
            if (integrator is not null)
            {
                pulses ??= Timeline.OfLaws(Array.ConvertAll(rates, rate => Frozen(rate, state)), state, end, time);
                var piece =
                    pieces.Count < MaxPieces
                        ? integrator.Step(state, time, Math.Min(stop, pulses.NextStop(time)))
                        : null;
                (stop, values) = piece ?? throw CannotIntegrate(time);
                pieces.Add((time, values));
            }
            Expr Meaning(int i) => Array.IndexOf(driven, i) is >= 0 and var rule ? values[rule] : state[i];
            var ahead = new Timeline(Array.ConvertAll(moving, trigger => trigger.Substitute(Meaning)), stop, time);
            time = Math.Min(stop, ahead.NextSwitch(time));
            for (int rule = 0; rule < driven.Length; rule++)
                state[driven[rule]] = values[rule].Evaluate([], time);
        }
    }

    /// <summary>The rate with the values of the parameters that only events change.</summary>
    private Expr Frozen(Expr rate, double[] state) =>
        rate.Substitute(i => Array.IndexOf(driven, i) >= 0 ? Expr.Variable(i) : state[i]);

    private ModelException CannotIntegrate(double time) =>
        new(
            network.Names.Reword(
                $"The rate rule for {Wording.List([.. Array.ConvertAll(driven, network.VariableName)])} cannot be followed beyond time {Wording.Number(time)}: "
                    + "its solution grows without bound, is not a number, or turns too often. Choose a shorter --time."
            )
        );
}
