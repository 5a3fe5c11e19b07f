using Hme.Numerics.Model;

namespace Hme.Numerics.Compilation;

/// <summary>Turns one part of a schedule into instructions that round as <see cref="PartEmitter"/>'s code does.</summary>
internal sealed class InstructionSelection
{
    private const int IsEqual = 0;
    private const int IsLess = 1;
    private const int IsLessOrEqual = 2;
    private const int RoundDown = 9;
    private const int RoundUp = 10;

    private readonly TapeSchedule schedule;
    private readonly bool hasMaskRegisters;
    private readonly Dictionary<long, Operand> constants = [];
    private readonly Dictionary<TapeNode, Operand> statements = [];

    /// <summary>What was read from the buffers since the last effect, which may have changed any of them.</summary>
    private readonly Dictionary<TapeNode, Operand> inputs = [];

    public InstructionSelection(TapeSchedule schedule, int part, bool hasMaskRegisters)
    {
        this.schedule = schedule;
        this.hasMaskRegisters = hasMaskRegisters;
        foreach (var statement in schedule.Parts[part])
        {
            if (statement.Access == Access.Prefetch)
                Add(
                    new Prefetching(
                        new(Area.Buffer, statement.Offset * sizeof(double), PerState: true, Buffer: statement.Buffer)
                    )
                );
            else if (statement.IsEffect)
                Effect(statement);
            else
                Statement(statement);
        }
    }

    public List<Instruction> Instructions { get; } = [];

    /// <summary>The bits of the numbers in <see cref="Area.Constants"/>.</summary>
    public List<long> Constants { get; } = [];

    private void Effect(TapeNode node)
    {
        var target = new Place(
            Area.Buffer,
            node.Offset * sizeof(double),
            PerState: node.Access == Access.Store,
            Buffer: node.Buffer
        );
        var value = Vector(node.Args[0]);
        if (node.Access != Access.Store)
            value = Add(new Arithmetic(node.Access == Access.Sum ? Opcode.Add : Opcode.Max, [value, new(target)]));
        Add(new Storing(target, [value]));
        inputs.Clear();
    }

    private void Statement(TapeNode node)
    {
        statements[node] = Compute(node);
        if (schedule.SpillOf(node) >= 0)
            Add(new Storing(Scratch(node), [Vector(node)]));
    }

    private Place Scratch(TapeNode node) =>
        new(Area.Scratch, schedule.SpillOf(node) * VectorLoop.Strip * sizeof(double), PerState: true);

    private Operand Vector(TapeNode node)
    {
        var value = Value(node);
        return value.IsMask ? Add(new Arithmetic(Opcode.MaskToVector, [value])) : value;
    }

    private Operand Mask(TapeNode node)
    {
        var value = Value(node);
        return hasMaskRegisters && !value.IsMask ? AddMask(new(Opcode.VectorToMask, [value])) : value;
    }

    private Operand Value(TapeNode node)
    {
        if (schedule.IsStatement(node))
            return Known(statements, node, Scratch(node));
        int bytes = node.Offset * sizeof(double);
        return node.Access switch
        {
            Access.Plane => Known(inputs, node, new(Area.Buffer, bytes, PerState: true, Buffer: node.Buffer)),
            Access.Uniform => Known(inputs, node, new(Area.Buffer, bytes, IsScalar: true, Buffer: node.Buffer)),
            Access.Slot => Known(statements, node, new(Area.Slots, bytes, IsScalar: true)),
            _ => node.IsConstant ? Constant(BitConverter.DoubleToInt64Bits(node.Value)) : Compute(node),
        };
    }

    private static Operand Known(Dictionary<TapeNode, Operand> known, TapeNode node, Place place) =>
        known.TryGetValue(node, out var operand) ? operand : known[node] = new(place);

    private Operand Constant(long bits)
    {
        if (constants.TryGetValue(bits, out var operand))
            return operand;
        var place = new Place(Area.Constants, Constants.Count * sizeof(long), IsScalar: true);
        Constants.Add(bits);
        return constants[bits] = new(place);
    }

    private Operand Compute(TapeNode node) =>
        node.Op switch
        {
            _ when schedule.FusedSide(node) is { } side => Fuse(node, side),
            _ when node.IsHeld => Add(new Arithmetic(Opcode.Load, [Vector(node.Args[0])])),
            Op.Less => Compare(node, IsLess),
            Op.LessOrEqual => Compare(node, IsLessOrEqual),
            Op.Equal => Compare(node, IsEqual),
            Op.And when IsNegation(node.Args[0]) => AndNot(node.Args[0].Args[0], node.Args[1]),
            Op.And when IsNegation(node.Args[1]) => AndNot(node.Args[1].Args[0], node.Args[0]),
            Op.And or Op.Or or Op.Not => AddMask(Logic(node.Op, Array.ConvertAll(node.Args, Mask))),
            Op.If => Select(node),
            _ => Add(Number(node, Array.ConvertAll(node.Args, Vector))),
        };

    private Instruction Number(TapeNode node, Operand[] args) =>
        node.Op switch
        {
            Op.Add => new Arithmetic(Opcode.Add, args, Commutes: true),
            Op.Subtract => new Arithmetic(Opcode.Subtract, args),
            Op.Multiply => new Arithmetic(Opcode.Multiply, args, Commutes: true),
            Op.Divide => new Arithmetic(Opcode.Divide, args),
            Op.Min => new Arithmetic(Opcode.Min, args),
            Op.Max => new Arithmetic(Opcode.Max, args),
            Op.Negate => new Arithmetic(Opcode.Xor, [args[0], Constant(long.MinValue)]),
            Op.Abs => new Arithmetic(Opcode.And, [args[0], Constant(long.MaxValue)]),
            Op.Floor => new Arithmetic(Opcode.Round, args, Immediate: RoundDown),
            Op.Ceiling => new Arithmetic(Opcode.Round, args, Immediate: RoundUp),
            Op.Sqrt => new Arithmetic(Opcode.Sqrt, args),
            _ => new FunctionCall(node.Op, node.Op is Op.Exp or Op.Log && !node.IsLiteral, [args[0], args[^1]]),
        };

    private Operand Compare(TapeNode node, int predicate) =>
        AddMask(new(Opcode.Compare, Array.ConvertAll(node.Args, Vector), Immediate: predicate));

    private bool IsNegation(TapeNode node) => node.Op == Op.Not && !schedule.IsStatement(node);

    private Operand AndNot(TapeNode negated, TapeNode other) =>
        AddMask(new(hasMaskRegisters ? Opcode.MaskAndNot : Opcode.AndNot, [Mask(negated), Mask(other)]));

    private Arithmetic Logic(Op op, Operand[] masks) =>
        op switch
        {
            Op.And => new(hasMaskRegisters ? Opcode.MaskAnd : Opcode.And, masks, Commutes: true),
            Op.Or => new(hasMaskRegisters ? Opcode.MaskOr : Opcode.Or, masks, Commutes: true),
            _ => hasMaskRegisters ? new(Opcode.MaskNot, masks) : new(Opcode.Xor, [masks[0], Constant(~0L)]),
        };

    /// <summary>The mask comes last, since its registers are few.</summary>
    private Operand Select(TapeNode node)
    {
        var values = Array.ConvertAll(node.Args[2].Is(0) ? node.Args[1..2] : node.Args[1..], Vector);
        Operand[] sources = [Mask(node.Args[0]), .. values];
        return Add(
            values.Length == 1 && !hasMaskRegisters
                ? new Arithmetic(Opcode.And, sources, Commutes: true)
                : new Selection(sources)
        );
    }

    private Operand Fuse(TapeNode node, int side)
    {
        var factors = node.Args[side].Args;
        var opcode =
            node.Op == Op.Add ? Opcode.MultiplyAdd
            : side == 0 ? Opcode.MultiplySubtract
            : Opcode.NegatedMultiplyAdd;

        // The term comes first: in a long sum, the factors would otherwise wait in registers for all earlier terms.
        var term = Vector(node.Args[1 - side]);
        return Add(new FusedArithmetic(opcode, [Vector(factors[0]), Vector(factors[1]), term]));
    }

    private Operand AddMask(Arithmetic instruction)
    {
        instruction.Result.IsMask = hasMaskRegisters;
        return Add(instruction);
    }

    private Operand Add(Instruction instruction)
    {
        foreach (var source in instruction.Sources)
            source.Uses.Enqueue(Instructions.Count);
        Instructions.Add(instruction);
        return instruction.Result;
    }
}
