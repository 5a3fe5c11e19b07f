using Hme.Numerics.Model;

namespace Hme.Numerics.Compilation;

/// <summary>The pointer from which a place in memory is counted.</summary>
internal enum Area
{
    Buffer,
    Scratch,
    Slots,
    Constants,
    Stack,
}

/// <summary>A vector in memory, or a scalar. One that is <paramref name="PerState"/> moves on with the loop.</summary>
internal sealed record Place(Area Area, int Bytes, bool PerState = false, bool IsScalar = false, int Buffer = 0);

/// <summary>A vector that instructions read, and where it is at the present point of the code.</summary>
internal sealed class Operand(Place? home = null)
{
    public const int NoRegister = -1;

    public Place? Home { get; set; } = home;

    /// <summary>Whether it has one bit for each lane, and belongs in a mask register of AVX-512.</summary>
    public bool IsMask { get; set; }

    public int Register { get; set; } = NoRegister;

    public bool IsInRegister => Register != NoRegister;

    /// <summary>The positions of the instructions that have yet to read it, in order.</summary>
    public Queue<int> Uses { get; } = new();
}

/// <summary>One step of a loop's body, before it has registers.</summary>
internal abstract record Instruction(Operand[] Sources)
{
    public Operand Result { get; } = new();
}

/// <summary>An operation on one or two vectors.</summary>
internal sealed record Arithmetic(Opcode Opcode, Operand[] Sources, bool Commutes = false, int? Immediate = null)
    : Instruction(Sources);

/// <summary>The sources are two factors and a term.</summary>
internal sealed record FusedArithmetic(Opcode Opcode, Operand[] Sources) : Instruction(Sources);

/// <summary>The sources are a mask, the value where it is set, and the value elsewhere, unless that is 0.</summary>
internal sealed record Selection(Operand[] Sources) : Instruction(Sources);

/// <summary>A function that the processor has no instruction for.</summary>
internal sealed record FunctionCall(Op Op, bool HasVectorForm, Operand[] Sources) : Instruction(Sources);

/// <summary>Writes its one source to memory.</summary>
internal sealed record Storing(Place Target, Operand[] Sources) : Instruction(Sources);

/// <summary>Asks for a cache line.</summary>
internal sealed record Prefetching(Place Line) : Instruction([]);
