using Hme.Numerics.Model;

namespace Hme.Numerics.Questions;

/// <summary>A network in which nothing reacts once a condition has held. A rule then has the value 1, so any method gives its chance.</summary>
internal static class StoppedNetwork
{
    /// <summary>No identifier of a model can hold a space.</summary>
    public const string Rule = "condition met";

    private const string Flag = "has stopped";

    public static ReactionNetwork Of(ReactionNetwork network, string text)
    {
        var condition = network.ParseFormula(text);
        string quoted = Wording.Quote(text);
        Problem.Require(
            condition.Reads(i => i < network.Species.Length),
            $"The condition {quoted} names no species that can change."
        );
        Problem.Require(
            condition.Op is Op.Less or Op.LessOrEqual or Op.Equal or Op.And or Op.Or or Op.Not,
            $"{quoted} is a number, not a condition. Compare it with something, as in 'P >= 300' or 'A == 0'."
        );
        var flag = Expr.Variable(network.VariableCount);
        return network.With(
            parameters: [.. network.Parameters, new(Flag, 0)],
            reactions: Array.ConvertAll(network.Reactions, r => r with { Law = Expr.If(flag, 0, r.Law) }),
            derived: [.. network.Derived, new(Rule, flag, IsObservable: true)],
            events: [.. network.Events, new(Rule, condition, [new(flag.Index, 1)], InitialValue: false)]
        );
    }

    public static Expr Condition(ReactionNetwork stopped) => Array.Find(stopped.Events, e => e.Name == Rule)!.Trigger;
}
