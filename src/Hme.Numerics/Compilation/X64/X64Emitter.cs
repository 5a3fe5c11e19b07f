using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Hme.Numerics.Model;

namespace Hme.Numerics.Compilation;

/// <summary>Writes one part of a schedule as x86-64 code. It needs no JIT, and its results have the bits of <see cref="PartEmitter"/>'s.</summary>
internal sealed unsafe class X64Emitter
{
    private readonly Assembler code;
    private readonly LoopFrame frame;
    private readonly RegisterFile registers;

    private X64Emitter(int lanes)
    {
        code = new(lanes);
        frame = new(code);
        registers = new(code, frame);
    }

    /// <summary>Whether this system and processor can run its code for vectors of this width.</summary>
    public static bool Supports(int lanes) =>
        OperatingSystem.IsLinux()
        && RuntimeInformation.ProcessArchitecture == Architecture.X64
        && (lanes == 8 ? Avx512DQ.IsSupported : lanes == 4 && Avx2.IsSupported && Fma.IsSupported);

    public static VectorLoop.Part Compile(TapeSchedule schedule, int part, int lanes)
    {
        var emitter = new X64Emitter(lanes);
        var selection = new InstructionSelection(schedule, part, emitter.code.IsAvx512);
        foreach (var instruction in selection.Instructions)
            emitter.Write(instruction);
        var function = new MachineCode(emitter.frame.Enclose(emitter.registers.StackBytes), selection.Constants);
        return selection.Instructions.Exists(instruction => instruction is FunctionCall)
            ? function.Run
            : function.RunWithoutCalls;
    }

    private void Write(Instruction instruction)
    {
        registers.Begin(instruction);
        int result = instruction switch
        {
            Arithmetic arithmetic => Write(arithmetic),
            FusedArithmetic fused => Write(fused),
            Selection selection => code.IsAvx512 ? WriteMasked(selection) : WriteBlend(selection),
            FunctionCall call => Write(call),
            Prefetching prefetching => Write(prefetching),
            _ => Store(((Storing)instruction).Target, instruction.Sources[0]),
        };
        registers.End(instruction.Result, result);
    }

    private int Write(Arithmetic instruction)
    {
        var (first, second) = (instruction.Sources[0], instruction.Sources[^1]);
        if (instruction.Commutes && !first.IsInRegister && (second.IsInRegister || second.Uses.Count > 0))
            (first, second) = (second, first);
        int source = instruction.Sources.Length > 1 ? registers.Load(first) : 0;
        if (second.IsMask || instruction.Opcode == Opcode.VectorToMask)
            registers.Load(second);
        PrepareLast(second);
        int target = registers.Target(instruction.Result);
        Encode(instruction.Opcode, target, source, second);
        if (instruction.Immediate is { } immediate)
            code.Byte(immediate);
        return target;
    }

    private int Write(FusedArithmetic instruction)
    {
        const int Term = 2;
        var sources = instruction.Sources;
        var (overwritten, middle, last) = Arrange(sources);
        int form =
            overwritten == Term ? 2
            : last == Term ? 1
            : 0;
        int source = registers.Load(sources[middle]);
        PrepareLast(sources[last]);
        var first = sources[overwritten];
        int target = RegisterFile.IsSpent(first) ? first.Register : registers.Copy(first);
        Encode(
            instruction.Opcode with
            {
                Code = instruction.Opcode.Code + (0x10 * form),
            },
            target,
            source,
            sources[last]
        );
        return target;
    }

    private int WriteMasked(Selection instruction)
    {
        var value = instruction.Sources[1];
        bool zeroes = instruction.Sources.Length == 2;
        int mask = registers.Load(instruction.Sources[0]);
        int elsewhere = zeroes ? 0 : registers.Load(instruction.Sources[2]);
        PrepareLast(value);
        int target = registers.Target(instruction.Result);
        var opcode = zeroes ? RegisterFile.LoadOf(value) : Opcode.MaskedBlend;
        Encode(opcode with { Mask = mask, Zeroes = zeroes }, target, elsewhere, value);
        return target;
    }

    private int WriteBlend(Selection instruction)
    {
        int mask = registers.Load(instruction.Sources[0]);
        int elsewhere = registers.Load(instruction.Sources[2]);
        PrepareLast(instruction.Sources[1]);
        int target = registers.Target(instruction.Result);
        Encode(Opcode.Blend, target, elsewhere, instruction.Sources[1]);
        code.Byte(mask << 4);
        return target;
    }

    private int Write(FunctionCall instruction)
    {
        var first = new Place(Area.Stack, 0);
        Store(first, instruction.Sources[0]);
        Store(first with { Bytes = code.VectorBytes }, instruction.Sources[1]);
        registers.SpillAll();
        delegate* unmanaged<void*, Op, void> function = (instruction.HasVectorForm, code.IsAvx512) switch
        {
            (true, true) => &ExpOrLog8,
            (true, false) => &ExpOrLog4,
            (false, true) => &PerLane8,
            (false, false) => &PerLane4,
        };
        frame.Call((nint)function, (int)instruction.Op);
        return registers.Copy(new(first));
    }

    private int Write(Prefetching instruction)
    {
        code.Prefetch(frame.AddressOf(instruction.Line));
        return Operand.NoRegister;
    }

    private int Store(Place target, Operand value)
    {
        int register = registers.Load(value);
        code.Vector(Opcode.Store, register, 0, frame.AddressOf(target));
        return Operand.NoRegister;
    }

    /// <summary>The order of three sources in an instruction that overwrites its first, and can read its last from memory.</summary>
    private static (int Overwritten, int Middle, int Last) Arrange(Operand[] sources)
    {
        int overwritten = Array.FindLastIndex(sources, RegisterFile.IsSpent);
        if (overwritten < 0)
            overwritten = Math.Max(0, Array.FindLastIndex(sources, source => source.Uses.Count == 0));
        var (middle, last) = ((overwritten + 1) % 3, (overwritten + 2) % 3);
        bool swaps = !sources[middle].IsInRegister && (sources[last].IsInRegister || sources[last].Uses.Count > 0);
        return swaps ? (overwritten, last, middle) : (overwritten, middle, last);
    }

    /// <summary>The last source may stay in memory. It is loaded if it must be, or if that costs nothing and saves a later load.</summary>
    private void PrepareLast(Operand operand)
    {
        if (
            (operand.Home is { IsScalar: true } && !code.IsAvx512)
            || (operand.Uses.Count > 0 && registers.HasFreeRegister)
        )
            registers.Load(operand);
    }

    private void Encode(Opcode opcode, int target, int first, Operand last)
    {
        if (last.IsInRegister)
            code.Vector(opcode, target, first, last.Register);
        else
            code.Vector(opcode, target, first, registers.AddressOf(last));
    }

    // Each of these finds two vectors at its pointer, and replaces the first by the result.
    [UnmanagedCallersOnly]
    private static void ExpOrLog8(void* arguments, Op op)
    {
        var x = (Vector512<double>*)arguments;
        *x = op == Op.Exp ? Vector512.Exp(*x) : Vector512.Log(*x);
    }

    [UnmanagedCallersOnly]
    private static void ExpOrLog4(void* arguments, Op op)
    {
        var x = (Vector256<double>*)arguments;
        *x = op == Op.Exp ? Vector256.Exp(*x) : Vector256.Log(*x);
    }

    [UnmanagedCallersOnly]
    private static void PerLane8(void* arguments, Op op) => PerLane((Vector512<double>*)arguments, op);

    [UnmanagedCallersOnly]
    private static void PerLane4(void* arguments, Op op) => PerLane((Vector256<double>*)arguments, op);

    private static void PerLane<T>(T* x, Op op)
        where T : unmanaged => x[0] = VectorSet.PerLane(x[0], x[1], op);
}
