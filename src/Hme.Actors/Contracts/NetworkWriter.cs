using Hme.Numerics.Model;
using Riok.Mapperly.Abstractions;

namespace Hme.Actors.Contracts;

/// <summary>Maps one network to its contract. Formulas become nodes that name their arguments by place, so that reading needs no recursion.</summary>
[Mapper(RequiredMappingStrategy = RequiredMappingStrategy.Target)]
internal sealed partial class NetworkWriter
{
    private readonly List<Proto.FormulaNode> nodes = [];
    private readonly Dictionary<Expr, uint> places = new(ReferenceEqualityComparer.Instance);

    public Proto.Network Write(ReactionNetwork network)
    {
        var contract = Fields(network);
        contract.Formulas.Add(nodes);
        return contract;
    }

    private static Proto.DisplayName Write(KeyValuePair<string, string> name) =>
        new() { Id = name.Key, Name = name.Value };

    [MapperIgnoreTarget(nameof(Proto.Network.Formulas))]
    private partial Proto.Network Fields(ReactionNetwork network);

    private uint Place(Expr formula)
    {
        if (places.TryGetValue(formula, out uint place))
            return place;
        nodes.Add(
            new()
            {
                Op = (int)formula.Op,
                Constant = formula.Op == Op.Constant ? formula.Value : 0,
                Variable = formula.Op == Op.Variable ? formula.Index : 0,
                Arguments = { Array.ConvertAll(formula.Args, Place) },
            }
        );
        return places[formula] = (uint)nodes.Count - 1;
    }
}
