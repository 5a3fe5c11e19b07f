using Hme.Numerics.Model;
using Riok.Mapperly.Abstractions;
using static Hme.Actors.Contracts.Decoding;

namespace Hme.Actors.Contracts;

/// <summary>Maps the contract of one network to that network.</summary>
[Mapper(RequiredMappingStrategy = RequiredMappingStrategy.Target)]
internal sealed partial class NetworkReader(Proto.Network network)
{
    private readonly List<Expr> formulas = [];

    public ReactionNetwork Read()
    {
        foreach (var node in network.Formulas)
            formulas.Add(Read(node));
        return Fields(network);
    }

    private static DisplayNames Names(IEnumerable<Proto.DisplayName> names) =>
        new(names.DistinctBy(entry => entry.Id).ToDictionary(entry => entry.Id, entry => entry.Name));

    [MapperIgnoreTarget(nameof(ReactionNetwork.DisplayNames))]
    [MapProperty(nameof(Proto.Network.DisplayNames), nameof(ReactionNetwork.Names), Use = nameof(Names))]
    private partial ReactionNetwork Fields(Proto.Network contract);

    private Parameter Read(Proto.Parameter? p) => new(p!.Name, p.Initial, p.HasRate ? Formula(p.Rate) : null);

    private ModelEvent Read(Proto.Event? e) =>
        new(
            e!.Name,
            Formula(e.Trigger),
            e.Assignments.ToArray(a => new Assignment(a.Variable, Formula(a.Value))),
            e.InitialValue,
            e.Persistent,
            e.UsesTriggerValues,
            e.HasPriority ? Formula(e.Priority) : null,
            e.HasDelay ? Formula(e.Delay) : null
        );

    private Expr Read(Proto.FormulaNode node)
    {
        var op = Known((Op)node.Op);
        Require((int)op == node.Op && node.Arguments.Count == op.Arity(), "a formula has an unknown operation");
        var formula = op switch
        {
            Op.Constant => Expr.Constant(node.Constant),
            Op.Variable => Expr.Variable(node.Variable),
            Op.Time => Expr.Time,
            _ => Expr.Make(op, node.Arguments.ToArray(Formula)),
        };
        return formula.Depth <= NodeLimits.FormulaDepth && formula.Size <= NodeLimits.FormulaSize
            ? formula
            : throw new InvalidDataException(
                $"a formula is nested deeper than {NodeLimits.FormulaDepth} or has more than {NodeLimits.FormulaSize} operations"
            );
    }

    private Expr Formula(uint place) =>
        place < formulas.Count
            ? formulas[(int)place]
            : throw new InvalidDataException("a formula refers to a part that it lacks");
}
