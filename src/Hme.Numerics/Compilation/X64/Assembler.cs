namespace Hme.Numerics.Compilation;

/// <summary>The general registers, by their numbers in an instruction.</summary>
internal enum Gpr
{
    Rax,
    Rcx,
    Rdx,
    Rbx,
    Rsp,
    Rbp,
    Rsi,
    Rdi,
    R8,
    R9,
    R10,
    R11,
    R12,
    R13,
    R14,
    R15,
}

/// <summary>The address base + index + offset. A scalar there is repeated in every lane.</summary>
internal sealed record Address(Gpr Base, int Offset, Gpr? Index = null, bool IsScalar = false);

/// <summary>A vector instruction as Intel's manual lists it: opcode map (0F, 0F38, 0F3A), opcode, W in VEX, and prefix (66, F3).</summary>
internal sealed record Opcode(int Map, int Code, int VexW = 0, int Prefix = 1)
{
    public static readonly Opcode Load = new(1, 0x10);
    public static readonly Opcode Store = new(1, 0x11);
    public static readonly Opcode Broadcast = new(2, 0x19);
    public static readonly Opcode Sqrt = new(1, 0x51);
    public static readonly Opcode And = new(1, 0x54);
    public static readonly Opcode Or = new(1, 0x56);
    public static readonly Opcode Xor = new(1, 0x57);
    public static readonly Opcode Add = new(1, 0x58);
    public static readonly Opcode Multiply = new(1, 0x59);
    public static readonly Opcode Subtract = new(1, 0x5C);
    public static readonly Opcode Min = new(1, 0x5D);
    public static readonly Opcode Divide = new(1, 0x5E);
    public static readonly Opcode Max = new(1, 0x5F);
    public static readonly Opcode Compare = new(1, 0xC2);
    public static readonly Opcode Round = new(3, 0x09);
    public static readonly Opcode Blend = new(3, 0x4B);
    public static readonly Opcode TernaryLogic = new(3, 0x25);
    public static readonly Opcode MaskToVector = new(2, 0x38, Prefix: 2);

    // The forms 132. The forms 213 and 231 follow at steps of 0x10.
    public static readonly Opcode MultiplyAdd = new(2, 0x98, VexW: 1);
    public static readonly Opcode MultiplySubtract = new(2, 0x9A, VexW: 1);
    public static readonly Opcode NegatedMultiplyAdd = new(2, 0x9C, VexW: 1);
}

/// <summary>Encodes x86-64 instructions, on vectors of 4 doubles (AVX2, in VEX) or 8 (AVX-512, in EVEX).</summary>
internal sealed class Assembler(int lanes)
{
    public List<byte> Bytes { get; } = [];

    public bool IsAvx512 => lanes == 8;

    public int VectorBytes => lanes * sizeof(double);

    public int VectorRegisters => IsAvx512 ? 32 : 16;

    /// <summary>An instruction with one source takes 0 for <paramref name="first"/>.</summary>
    public void Vector(Opcode opcode, int target, int first, int second)
    {
        VectorPrefix(opcode, target, first, second >> 4, second >> 3, broadcasts: false);
        Registers(target, second);
    }

    /// <summary>Without AVX-512, only <see cref="Opcode.Broadcast"/> can read a scalar.</summary>
    public void Vector(Opcode opcode, int target, int first, Address second)
    {
        bool broadcasts = second.IsScalar && opcode != Opcode.Broadcast;
        VectorPrefix(opcode, target, first, (int)(second.Index ?? 0) >> 3, (int)second.Base >> 3, broadcasts);
        int unit = second.IsScalar ? sizeof(double) : VectorBytes;
        Memory(target, second, IsAvx512 ? unit : 1);
    }

    public void Move(Gpr target, Gpr source) => General(0x8B, (int)target, source);

    public void Move(Gpr target, Address source) => General(0x8B, (int)target, source);

    public void Move(Address target, Gpr source) => General(0x89, (int)source, target);

    public void Move(Gpr target, long value)
    {
        Byte(0x48 | ((int)target >> 3));
        Byte(0xB8 | ((int)target & 7));
        Int32((int)value);
        Int32((int)(value >> 32));
    }

    public void Add(Gpr target, int value)
    {
        General(0x81, 0, target);
        Int32(value);
    }

    public void And(Gpr target, int value)
    {
        General(0x81, 4, target);
        Int32(value);
    }

    public void Push(Gpr source) => General(0xFF, 6, source);

    public void Call(Gpr function) => General(0xFF, 2, function);

    /// <summary>Jumps to a position in <see cref="Bytes"/> if the register is less than the number in memory.</summary>
    public void JumpIfLess(Gpr left, Address right, int position)
    {
        General(0x3B, (int)left, right);
        Bytes.AddRange([0x0F, 0x8C]);
        Int32(position - (Bytes.Count + sizeof(int)));
    }

    /// <summary>vzeroupper, without which the SSE code that follows is slow.</summary>
    public void ClearUpperHalves() => Bytes.AddRange([0xC5, 0xF8, 0x77]);

    public void LeaveAndReturn() => Bytes.AddRange([0xC9, 0xC3]);

    public void Byte(int value) => Bytes.Add((byte)value);

    private void Int32(int value)
    {
        for (int shift = 0; shift < 32; shift += 8)
            Byte(value >> shift);
    }

    private void General(int code, int register, Gpr other)
    {
        Byte(0x48 | ((register >> 3) << 2) | ((int)other >> 3));
        Byte(code);
        Registers(register, (int)other);
    }

    private void General(int code, int register, Address other)
    {
        Byte(0x48 | ((register >> 3) << 2) | (((int)(other.Index ?? 0) >> 3) << 1) | ((int)other.Base >> 3));
        Byte(code);
        Memory(register, other, 1);
    }

    /// <summary>The prefix holds the registers' high bits inverted. <paramref name="x"/> and <paramref name="b"/> are those of the second source.</summary>
    private void VectorPrefix(Opcode opcode, int target, int first, int x, int b, bool broadcasts)
    {
        int highBits = ((~target & 8) << 4) | ((~x & 1) << 6) | ((~b & 1) << 5) | opcode.Map;
        int source = ((~first & 15) << 3) | 4 | opcode.Prefix;
        if (IsAvx512)
        {
            Byte(0x62);
            Byte(highBits | (~target & 16));
            Byte(0x80 | source);
            Byte(0x40 | (broadcasts ? 0x10 : 0) | ((~first & 16) >> 1));
        }
        else
        {
            Byte(0xC4);
            Byte(highBits);
            Byte((opcode.VexW << 7) | source);
        }
        Byte(opcode.Code);
    }

    private void Registers(int register, int other) => Byte(0xC0 | ((register & 7) << 3) | (other & 7));

    /// <summary>An offset of one byte counts in steps of <paramref name="unit"/>. As an index, the stack pointer means none.</summary>
    private void Memory(int register, Address address, int unit)
    {
        bool isShort = address.Offset % unit == 0 && address.Offset / unit is >= sbyte.MinValue and <= sbyte.MaxValue;
        Byte((isShort ? 0x44 : 0x84) | ((register & 7) << 3));
        Byte((((int)(address.Index ?? Gpr.Rsp) & 7) << 3) | ((int)address.Base & 7));
        if (isShort)
            Byte(address.Offset / unit);
        else
            Int32(address.Offset);
    }
}
