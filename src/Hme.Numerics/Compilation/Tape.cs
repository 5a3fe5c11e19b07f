using Hme.Numerics.Model;

namespace Hme.Numerics.Compilation;

/// <summary>Straight-line code for one slow state, with constants folded and each subexpression held once.</summary>
internal sealed class Tape
{
    /// <summary>Beyond this, compiling alone would take many seconds.</summary>
    public const int MaxNodes = 600_000;

    private readonly Dictionary<TapeNode, TapeNode> known = [];
    private readonly List<TapeNode> nodes = [];
    private readonly Dictionary<object, TapeNode> slots = [];

    public Tape()
    {
        Zero = Constant(0);
        One = Constant(1);
    }

    public TapeNode Zero { get; }

    /// <summary>The number 1, and the mask that is always set.</summary>
    public TapeNode One { get; }

    public IReadOnlyList<TapeNode> Nodes => nodes;

    public TapeNode Constant(double value) => Intern(new(this, Op.Constant, [], value == 0 ? 0 : value));

    /// <summary>A constant that the code reads at run time. Equal keys share a slot; equal values need not.</summary>
    public TapeNode Slot(object key, double value) =>
        slots.TryGetValue(key, out var slot)
            ? slot
            : slots[key] = Intern(new(this, Op.Constant, [], value == 0 ? 0 : value, Access.Slot, 0, slots.Count));

    /// <summary>The slots' values, in the order in which the code reads them.</summary>
    public double[] SlotValues()
    {
        var values = new double[slots.Count];
        foreach (var slot in slots.Values)
            values[slot.Offset] = slot.Value;
        return values;
    }

    public TapeNode Plane(int buffer, int offset) =>
        Intern(new(this, Op.Variable, [], 0, Access.Plane, buffer, offset));

    public TapeNode Uniform(int buffer, int offset) =>
        Intern(new(this, Op.Variable, [], 0, Access.Uniform, buffer, offset));

    /// <summary>A value as it is at this place on the tape, whatever later effects write.</summary>
    public TapeNode Hold(TapeNode value) => Intern(new(this, Op.Variable, [value]));

    /// <summary>Effects run in the order of these calls, and a value is read no later than the first effect that needs it.</summary>
    public void Write(Access access, int buffer, int offset, TapeNode value)
    {
        if (access == Access.Store || !value.Is(0))
            nodes.Add(new(this, Op.Variable, [value], 0, access, buffer, offset) { Id = nodes.Count });
    }

    public void Prefetch(int buffer, int offset) => Write(Access.Prefetch, buffer, offset, Plane(buffer, offset));

    public TapeNode Make(Op op, params TapeNode[] args)
    {
        var (a, b) = (args[0], args[^1]);
        if (op == Op.If)
            return a.IsConstant ? args[a.Value != 0 ? 1 : 2]
                : ReferenceEquals(args[1], b) ? b
                : Intern(new(this, op, args));
        if (a.IsConstant && b.IsConstant)
            return Fold(op, a, b);
        if (op is Op.Add or Op.Multiply or Op.And or Op.Or && (b.IsConstant || (!a.IsConstant && b.Id < a.Id)))
            (a, b, args) = (b, a, [b, a]);
        return op switch
        {
            Op.Add or Op.Or when a.Is(0) => b,
            Op.Add when b.Op == Op.Negate => a - b.Args[0],
            Op.Add when a.Op == Op.Negate => b - a.Args[0],
            Op.Subtract when b.Is(0) => a,
            Op.Subtract when a.Is(0) => -b,
            Op.Subtract when b.Op == Op.Negate => a + b.Args[0],
            Op.Multiply or Op.And when a.Is(0) => Zero,
            Op.Multiply or Op.And when a.Is(1) => b,
            Op.Multiply when a.Is(-1) => -b,
            Op.Multiply when a.IsConstant && b.Op == Op.Multiply && b.Args[0].IsConstant => a * b.Args[0] * b.Args[1],
            Op.Or when a.IsConstant => One,
            Op.Divide when b.IsConstant => One / b * a,
            Op.Negate when a.Op == Op.Negate => a.Args[0],
            Op.Power => Power(a, b),
            _ => Intern(new(this, op, args)),
        };
    }

    /// <summary>
    /// Writes a formula, in which truth values are the numbers 1 and 0. What a comparison or a floor reads is written
    /// <paramref name="literally"/>, so that it switches at the very value at which <see cref="Expr.Evaluate"/> does.
    /// </summary>
    /// <param name="formula">The formula.</param>
    /// <param name="input">Gives the node of a variable, of time, or of any part that is known already; otherwise null.</param>
    /// <param name="literally">Forbids every rewriting that could change a last digit.</param>
    public TapeNode Formula(Expr formula, Func<Expr, TapeNode?> input, bool literally = false)
    {
        if (formula.IsConstant)
            return formula.ReadsSlots ? Slot(formula, formula.Value) : Constant(formula.Value);
        if (input(formula) is { } given)
            return given;
        var (op, args) = (
            formula.Op,
            Array.ConvertAll(formula.Args, arg => Formula(arg, input, literally || formula.Op.IsStep()))
        );
        return op switch
        {
            Op.Less or Op.LessOrEqual or Op.Equal => One.Where(Make(op, args)),
            Op.And or Op.Or or Op.Not => One.Where(Make(op, Array.ConvertAll(args, Truth))),
            Op.If => Make(op, Truth(args[0]), args[1], args[2]),
            Op.Curve => args[0],
            _ => literally ? Intern(new(this, op, args, TapeNode.Literal)) : Make(op, args),
        };
    }

    public TapeNode Truth(TapeNode number) =>
        number.Op == Op.If && number.Args[1].Is(1) && number.Args[2].Is(0)
            ? number.Args[0]
            : !Make(Op.Equal, number, Zero);

    /// <summary>A mask never becomes a slot: it chooses between branches, and each choice is code of its own.</summary>
    private TapeNode Fold(Op op, TapeNode a, TapeNode b)
    {
        double value = Operations.Apply(op, a.Value, b.Value);
        bool isMask = op is Op.Less or Op.LessOrEqual or Op.Equal or Op.And or Op.Or or Op.Not;
        bool vanishes = value == 0 && op == Op.Multiply && (a.Is(0) || b.Is(0));
        return (a.IsSlot || b.IsSlot) && !isMask && !vanishes ? Slot((op, a.Id, b.Id), value) : Constant(value);
    }

    private TapeNode Power(TapeNode a, TapeNode b)
    {
        if (!b.IsConstant)
            return a.IsConstant && a.Value > 0
                ? Make(Op.Exp, Make(Op.Log, a) * b)
                : Intern(new(this, Op.Power, [a, b]));
        double n = b.Value;
        if (n < 0)
            return 1 / Power(a, -b);
        if (2 * n != Math.Floor(2 * n) || n > 1 << 20)
            return Make(Op.Exp, b * Make(Op.Log, a));
        if (n != Math.Floor(n))
            return a.Sqrt() * Power(a, Constant(n - 0.5));
        var half = n == 0 ? One : Power(a, Constant(Math.Floor(n / 2)));
        return half * half * (n % 2 == 1 ? a : One);
    }

    private TapeNode Intern(TapeNode node)
    {
        if (known.TryGetValue(node, out var found))
            return found;
        if (nodes.Count >= MaxNodes)
            throw new ModelException(
                $"The moment equations need more than {MaxNodes} operations for each slow state. Lower --order, or name more species in --slow."
            )
            {
                IsSizeLimit = true,
            };
        node.Id = nodes.Count;
        nodes.Add(node);
        return known[node] = node;
    }
}
