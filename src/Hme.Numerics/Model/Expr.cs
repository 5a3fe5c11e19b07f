namespace Hme.Numerics.Model;

/// <summary>An immutable formula in a network's variables and time. Construction folds constants; equality is structural.</summary>
/// <remarks>
/// A free parameter is a constant that remembers its slot, and a constant computed from one remembers how. Whatever reads
/// a formula sees plain numbers. Only simplifications that would lose the dependence are left out: see <see cref="Is"/>.
/// </remarks>
internal sealed class Expr : IEquatable<Expr>
{
    private const int NoSlot = -1;

    private readonly int hash;
    private readonly int slot = NoSlot;

    private Expr(Op op, double value, Expr[] args)
    {
        (Op, Value, Args) = (op, value, args);
        ReadsTime = op == Op.Time;
        ReadsVariables = op == Op.Variable;
        Draws = op.IsDraw();
        hash = ((int)op * 397) ^ value.GetHashCode();
        long size = 1;
        foreach (var arg in args)
        {
            ReadsSlots |= arg.ReadsSlots;
            ReadsTime |= arg.ReadsTime;
            ReadsVariables |= arg.ReadsVariables;
            Draws |= arg.Draws;
            Depth = Math.Max(Depth, arg.Depth + 1);
            size += arg.Size;
            hash = (hash * -1521134295) + arg.hash;
        }
        Size = (int)Math.Min(size, int.MaxValue);
    }

    private Expr(double value, int slot, Expr? origin)
        : this(Op.Constant, value == 0 ? 0 : value, [])
    {
        this.slot = slot;
        Origin = origin;
        ReadsSlots = true;
        hash = origin?.hash ?? slot;
    }

    public static Expr Zero { get; } = new(Op.Constant, 0, []);

    public static Expr One { get; } = new(Op.Constant, 1, []);

    public static Expr Time { get; } = new(Op.Time, 0, []);

    public Op Op { get; }

    /// <summary>The number, for a constant.</summary>
    public double Value { get; }

    /// <summary>The place in the state vector, for a variable; the slot, for a free parameter.</summary>
    public int Index => ReadsSlots ? slot : (int)Value;

    /// <summary>For a constant computed from free parameters, the operation that gave it.</summary>
    public Expr? Origin { get; }

    public bool ReadsSlots { get; }

    public Expr[] Args { get; }

    public bool ReadsTime { get; }

    public bool ReadsVariables { get; }

    public bool Draws { get; }

    public int Depth { get; }

    /// <summary>Nodes in the formula written out in full, a shared part counting each time it is used.</summary>
    public int Size { get; }

    public bool IsConstant => Op == Op.Constant;

    public static implicit operator Expr(double value) => Constant(value);

    public static Expr operator +(Expr a, Expr b) => Make(Op.Add, a, b);

    public static Expr operator -(Expr a, Expr b) => Make(Op.Subtract, a, b);

    public static Expr operator *(Expr a, Expr b) => Make(Op.Multiply, a, b);

    public static Expr operator /(Expr a, Expr b) => Make(Op.Divide, a, b);

    public static Expr operator -(Expr a) => Make(Op.Negate, a);

    public static Expr Constant(double value) => value == 0 ? Zero : new(Op.Constant, value, []);

    public static Expr Variable(int index) => new(Op.Variable, index, []);

    /// <summary>A free parameter with its present value.</summary>
    public static Expr Slot(int index, double value) => new(value, index, null);

    public static Expr If(Expr condition, Expr then, Expr otherwise) => Make(Op.If, condition, then, otherwise);

    public static Expr Make(Op op, params Expr[] args)
    {
        if (op.Arity() != args.Length || args.Length == 0)
            throw new ArgumentException($"{op} takes {op.Arity()} arguments.", nameof(args));
        if (op.IsDraw())
            return new(op, 0, args);
        var (a, b) = (args[0], args[^1]);
        if (op == Op.If)
            return !a.IsConstant ? new(op, 0, args)
                : a.Value != 0 ? args[1]
                : b;
        if (a.IsConstant && b.IsConstant)
            return Fold(op, args);
        return op switch
        {
            Op.Add when a.Is(0) => b,
            Op.Add or Op.Subtract when b.Is(0) => a,
            Op.Subtract when a.Is(0) => -b,
            Op.Multiply when a.Is(0) || b.Is(0) => Zero,
            Op.Multiply when a.Is(1) => b,
            Op.Multiply or Op.Divide or Op.Power when b.Is(1) => a,
            Op.Power when b.Is(0) => One,
            Op.Negate when a.Op == Op.Negate => a.Args[0],
            _ => new(op, 0, args),
        };
    }

    /// <summary>Whether this is the given number whatever values the free parameters have.</summary>
    public bool Is(double value) => IsConstant && !ReadsSlots && Value == value;

    /// <summary>The derivative with respect to a <see cref="Variable"/>, a <see cref="Slot"/> or <see cref="Time"/>.</summary>
    public Expr Derivative(Expr subject) => new Differentiation(subject).Of(this);

    /// <summary>A constant with a value that differs by rounding, and the same dependence on free parameters.</summary>
    public Expr RoundedTo(double value) => ReadsSlots ? new(value, slot, Origin) : Constant(value);

    /// <summary>Adds the slots that the formula reads to <paramref name="found"/>.</summary>
    public void CollectSlots(HashSet<int> found)
    {
        if (ReadsSlots)
            CollectSlots(found, new(ReferenceEqualityComparer.Instance));
    }

    public double Evaluate(ReadOnlySpan<double> variables, double time) =>
        Op switch
        {
            Op.Constant => Value,
            Op.Variable => variables[Index],
            Op.Time => time,
            Op.If => Args[Args[0].Evaluate(variables, time) != 0 ? 1 : 2].Evaluate(variables, time),
            _ => Operations.Apply(
                Op,
                Args[0].Evaluate(variables, time),
                Args.Length > 1 ? Args[1].Evaluate(variables, time) : 0
            ),
        };

    /// <summary>Replaces each variable by the formula that <paramref name="variable"/> gives for its index.</summary>
    public Expr Substitute(Func<int, Expr> variable)
    {
        if (!ReadsVariables)
            return this;
        return Op == Op.Variable ? variable(Index) : Make(Op, Array.ConvertAll(Args, arg => arg.Substitute(variable)));
    }

    /// <summary>The same formula with the free parameters' present values as plain numbers.</summary>
    public Expr WithoutSlots()
    {
        if (!ReadsSlots)
            return this;
        return IsConstant ? Constant(Value) : Make(Op, Array.ConvertAll(Args, arg => arg.WithoutSlots()));
    }

    /// <summary>Replaces the time by a formula.</summary>
    public Expr AtTime(Expr time)
    {
        if (!ReadsTime)
            return this;
        return Op == Op.Time ? time : Make(Op, Array.ConvertAll(Args, arg => arg.AtTime(time)));
    }

    public bool Reads(int variable) => Reads(index => index == variable);

    public bool Reads(Predicate<int> wanted) =>
        Op == Op.Variable ? wanted(Index) : ReadsVariables && Array.Exists(Args, arg => arg.Reads(wanted));

    /// <summary>The indices of the variables read, ascending.</summary>
    public int[] Variables()
    {
        var found = new List<int>();
        Reads(index =>
        {
            if (!found.Contains(index))
                found.Add(index);
            return false;
        });
        found.Sort();
        return [.. found];
    }

    public bool Equals(Expr? other)
    {
        if (ReferenceEquals(this, other))
            return true;
        if (other is null || hash != other.hash || Op != other.Op || !Value.Equals(other.Value))
            return false;
        if (slot != other.slot || !Equals(Origin, other.Origin))
            return false;
        for (int i = 0; i < Args.Length; i++)
        {
            if (!Args[i].Equals(other.Args[i]))
                return false;
        }
        return true;
    }

    public override bool Equals(object? obj) => Equals(obj as Expr);

    public override int GetHashCode() => hash;

    private static Expr Fold(Op op, Expr[] args)
    {
        var (a, b) = (args[0], args[^1]);
        double value = Operations.Apply(op, a.Value, b.Value);
        bool vanishes = value == 0 && (op == Op.Multiply ? a.Is(0) || b.Is(0) : op == Op.Divide && a.Is(0));
        return (a.ReadsSlots || b.ReadsSlots) && !vanishes ? new(value, NoSlot, new(op, 0, args)) : Constant(value);
    }

    private void CollectSlots(HashSet<int> found, HashSet<Expr> seen)
    {
        if (!ReadsSlots || !seen.Add(this))
            return;
        if (slot != NoSlot)
            found.Add(slot);
        foreach (var arg in (Origin ?? this).Args)
            arg.CollectSlots(found, seen);
    }
}
