namespace Hme.Numerics.Model;

/// <summary>Turns a value that a rule defines into a species, since every method takes a joint distribution of counts.</summary>
internal static class CountedRules
{
    /// <summary>The network in which <paramref name="name"/> is a count, if a rule defines it.</summary>
    public static ReactionNetwork AsSpecies(ReactionNetwork network, string name)
    {
        if (Array.Find(network.Derived, rule => rule.Name == name)?.Amount is not { } amount)
            return network;
        double initial = amount.Evaluate(network.InitialState(), 0);
        if (amount.ReadsTime || !Counts.IsWhole(initial) || !(initial is >= 0 and <= 1L << 53))
            throw new ModelException(
                $"--joint names {network.Names.Quote(name)}, whose rule reads the time or does not give a count. Name it in --species instead."
            );
        int index = network.Species.Length;
        network = network.AddSpecies([new(name, (long)Math.Round(initial), IsBoundary: true)]);
        amount = Array.Find(network.Derived, rule => rule.Name == name)!.Amount;
        network = network.With(derived: Array.FindAll(network.Derived, rule => rule.Name != name));

        // An event keeps it up to date, whatever changes the counts: a reaction, another event or the start.
        var isStale = Expr.Make(Op.Less, 1e-6, Expr.Make(Op.Abs, amount - Expr.Variable(index)));
        var update = new ModelEvent(
            "--joint",
            isStale,
            [new(index, amount)],
            InitialValue: false,
            UsesTriggerValues: false,
            Priority: double.MaxValue
        );
        return network.With(events: [.. network.Events, update]);
    }
}
