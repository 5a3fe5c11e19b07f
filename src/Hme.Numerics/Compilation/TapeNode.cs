using Hme.Numerics.Model;

namespace Hme.Numerics.Compilation;

/// <summary>How a node meets memory.</summary>
internal enum Access : byte
{
    /// <summary>It computes, or is a constant.</summary>
    None,

    /// <summary>It reads one value for each slow state.</summary>
    Plane,

    /// <summary>It reads one value for all slow states.</summary>
    Uniform,

    /// <summary>It is a constant that depends on free parameters, so the code reads it at run time.</summary>
    Slot,

    /// <summary>It writes one value for each slow state.</summary>
    Store,

    /// <summary>It adds to a vector of running sums.</summary>
    Sum,

    /// <summary>It raises a vector of running maxima.</summary>
    Max,

    /// <summary>It asks for the cache line at each slow state's place in a plane, which is its value.</summary>
    Prefetch,
}

/// <summary>One vector operation on a <see cref="Compilation.Tape"/>. Comparisons and logic give masks, all else numbers.</summary>
internal sealed class TapeNode(
    Tape tape,
    Op op,
    TapeNode[] args,
    double value = 0,
    Access access = Access.None,
    int buffer = 0,
    int offset = 0
) : IEquatable<TapeNode>
{
    /// <summary>The value that marks an operation which must round exactly as the scalar one does.</summary>
    public const double Literal = 1;

    public Tape Tape { get; } = tape;

    public Op Op { get; } = op;

    public TapeNode[] Args { get; } = args;

    public double Value { get; } = value;

    public Access Access { get; } = access;

    /// <summary>Which of the loop's pointers it reads or writes through.</summary>
    public int Buffer { get; } = buffer;

    /// <summary>How many numbers past that pointer.</summary>
    public int Offset { get; } = offset;

    /// <summary>Its place on the tape.</summary>
    public int Id { get; set; }

    public bool IsConstant => Op == Op.Constant;

    public bool IsSlot => Access == Access.Slot;

    public bool IsLiteral => Args.Length > 0 && Value == Literal;

    /// <summary>See <see cref="Tape.Hold"/>.</summary>
    public bool IsHeld => Op == Op.Variable && Access == Access.None;

    public bool IsEffect => Access >= Access.Store;

    public static TapeNode operator +(TapeNode a, TapeNode b) => a.Tape.Make(Op.Add, a, b);

    public static TapeNode operator +(TapeNode a, double b) => a + a.Tape.Constant(b);

    public static TapeNode operator -(TapeNode a, TapeNode b) => a.Tape.Make(Op.Subtract, a, b);

    public static TapeNode operator -(TapeNode a) => a.Tape.Make(Op.Negate, a);

    public static TapeNode operator *(TapeNode a, TapeNode b) => a.Tape.Make(Op.Multiply, a, b);

    public static TapeNode operator *(double a, TapeNode b) => b.Tape.Constant(a) * b;

    public static TapeNode operator /(TapeNode a, TapeNode b) => a.Tape.Make(Op.Divide, a, b);

    public static TapeNode operator /(double a, TapeNode b) => b.Tape.Constant(a) / b;

    public static TapeNode operator &(TapeNode a, TapeNode b) => a.Tape.Make(Op.And, a, b);

    public static TapeNode operator !(TapeNode a) => a.Tape.Make(Op.Not, a);

    public TapeNode Abs() => Tape.Make(Op.Abs, this);

    public TapeNode Sqrt() => Tape.Make(Op.Sqrt, this);

    public TapeNode Max(TapeNode other) => Tape.Make(Op.Max, this, other);

    public TapeNode Max(double other) => Max(Tape.Constant(other));

    public TapeNode Min(TapeNode other) => Tape.Make(Op.Min, this, other);

    public TapeNode Above(TapeNode other) => Tape.Make(Op.Less, other, this);

    public TapeNode Above(double other) => Above(Tape.Constant(other));

    public TapeNode Below(double other) => Tape.Constant(other).Above(this);

    /// <summary>This value where the mask is set, and 0 elsewhere.</summary>
    public TapeNode Where(TapeNode mask) => Tape.Make(Op.If, mask, this, Tape.Zero);

    /// <summary>Whether this is the given number whatever values the slots have.</summary>
    public bool Is(double constant) => IsConstant && !IsSlot && Value == constant;

    public bool Equals(TapeNode? other)
    {
        if (
            other is null
            || Op != other.Op
            || Access != other.Access
            || !Value.Equals(other.Value)
            || Buffer != other.Buffer
            || Offset != other.Offset
        )
            return false;
        for (int i = 0; i < Args.Length; i++)
        {
            if (!ReferenceEquals(Args[i], other.Args[i]))
                return false;
        }
        return true;
    }

    public override bool Equals(object? obj) => Equals(obj as TapeNode);

    public override int GetHashCode()
    {
        int hash = (int)Op + (Buffer << 8) + (Offset << 12) + Value.GetHashCode();
        foreach (var arg in Args)
            hash = (hash * 1_000_003) + arg.Id;
        return hash;
    }
}
