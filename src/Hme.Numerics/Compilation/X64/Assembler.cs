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
        bool broadcasts = second.IsScalar && !opcode.IsBroadcast;
        VectorPrefix(opcode, target, first, (int)(second.Index ?? 0) >> 3, (int)second.Base >> 3, broadcasts);
        int unit = second.IsScalar ? sizeof(double) : VectorBytes;
        Memory(target, second, IsEvex(opcode) ? unit : 1);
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

    /// <summary>prefetcht0, which loads a line into every level of the cache.</summary>
    public void Prefetch(Address line)
    {
        Byte(0x40 | (((int)(line.Index ?? 0) >> 3) << 1) | ((int)line.Base >> 3));
        Bytes.AddRange([0x0F, 0x18]);
        Memory(1, line, 1);
    }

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

    private bool IsEvex(Opcode opcode) => IsAvx512 && opcode.MaskVexL is null;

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
        int source = ((~first & 15) << 3) | ((opcode.MaskVexL ?? 1) << 2) | opcode.Prefix;
        if (IsEvex(opcode))
        {
            Byte(0x62);
            Byte(highBits | (~target & 16));
            Byte(0x80 | source);
            Byte((opcode.Zeroes ? 0xC0 : 0x40) | (broadcasts ? 0x10 : 0) | ((~first & 16) >> 1) | (opcode.Mask & 7));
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
