namespace Hme.Numerics.Compilation;

/// <summary>A vector instruction as Intel's manual lists it: opcode map (0F, 0F38, 0F3A), opcode, W in VEX, and prefix (66, F3).</summary>
internal sealed record Opcode(int Map, int Code, int VexW = 0, int Prefix = 1)
{
    public static readonly Opcode Load = new(1, 0x10);
    public static readonly Opcode Store = new(1, 0x11);
    public static readonly Opcode Broadcast = new(2, 0x19);
    public static readonly Opcode Sqrt = new(1, 0x51);
    public static readonly Opcode And = new(1, 0x54);
    public static readonly Opcode AndNot = new(1, 0x55);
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
    public static readonly Opcode MaskedBlend = new(2, 0x65);
    public static readonly Opcode MaskToVector = new(2, 0x38, Prefix: 2);
    public static readonly Opcode VectorToMask = new(2, 0x39, Prefix: 2);

    public static readonly Opcode MaskLoad = new(1, 0x90) { MaskVexL = 0 };
    public static readonly Opcode MaskStore = new(1, 0x91) { MaskVexL = 0 };
    public static readonly Opcode MaskNot = new(1, 0x44) { MaskVexL = 0 };
    public static readonly Opcode MaskAnd = new(1, 0x41) { MaskVexL = 1 };
    public static readonly Opcode MaskAndNot = new(1, 0x42) { MaskVexL = 1 };
    public static readonly Opcode MaskOr = new(1, 0x45) { MaskVexL = 1 };

    // The forms 132. The forms 213 and 231 follow at steps of 0x10.
    public static readonly Opcode MultiplyAdd = new(2, 0x98, VexW: 1);
    public static readonly Opcode MultiplySubtract = new(2, 0x9A, VexW: 1);
    public static readonly Opcode NegatedMultiplyAdd = new(2, 0x9C, VexW: 1);

    public bool IsBroadcast => (Map, Code) == (Broadcast.Map, Broadcast.Code);

    /// <summary>Set for an instruction on AVX-512's mask registers, which is encoded in VEX with this bit L.</summary>
    public int? MaskVexL { get; init; }

    /// <summary>The mask register that chooses the lanes, or 0 for all.</summary>
    public int Mask { get; init; }

    /// <summary>Whether the other lanes become 0.</summary>
    public bool Zeroes { get; init; }
}
