using Hme.Numerics.Model;
using static Hme.Actors.Contracts.Decoding;

namespace Hme.Actors.Contracts;

/// <summary>Lists formulas as nodes that name their arguments by place, so that reading needs no recursion.</summary>
internal sealed class FormulaTable(IList<Proto.FormulaNode> nodes)
{
    private readonly Dictionary<Expr, uint> places = new(ReferenceEqualityComparer.Instance);

    /// <returns>The formula at each place.</returns>
    public static Func<uint, Expr> Read(IEnumerable<Proto.FormulaNode> nodes)
    {
        var formulas = new List<Expr>();
        foreach (var node in nodes)
        {
            var op = Known((Op)node.Op);
            Require((int)op == node.Op && node.Arguments.Count == op.Arity(), "a formula has an unknown operation");
            var formula = op switch
            {
                Op.Constant => Expr.Constant(node.Constant),
                Op.Variable => Expr.Variable(node.Variable),
                Op.Time => Expr.Time,
                _ => Expr.Make(op, node.Arguments.ToArray(At)),
            };
            if (formula.Depth > NodeLimits.FormulaDepth || formula.Size > NodeLimits.FormulaSize)
                throw new InvalidDataException(
                    $"a formula is nested deeper than {NodeLimits.FormulaDepth} or has more than {NodeLimits.FormulaSize} operations"
                );
            formulas.Add(formula);
        }
        return At;

        Expr At(uint place) =>
            place < formulas.Count
                ? formulas[(int)place]
                : throw new InvalidDataException("a formula refers to a part that it lacks");
    }

    /// <returns>The formula's place.</returns>
    public uint Add(Expr formula)
    {
        if (places.TryGetValue(formula, out uint place))
            return place;
        nodes.Add(
            new()
            {
                Op = (int)formula.Op,
                Constant = formula.Op == Op.Constant ? formula.Value : 0,
                Variable = formula.Op == Op.Variable ? formula.Index : 0,
                Arguments = { Array.ConvertAll(formula.Args, Add) },
            }
        );
        return places[formula] = (uint)nodes.Count - 1;
    }
}
