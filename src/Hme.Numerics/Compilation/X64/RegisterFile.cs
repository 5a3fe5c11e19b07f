namespace Hme.Numerics.Compilation;

/// <summary>Gives operands their vector and mask registers. When none is free, the operand that is needed last gives way (Belady's rule).</summary>
internal sealed class RegisterFile(Assembler code, LoopFrame frame)
{
    /// <summary>The vectors at the top of the stack, which hold the arguments of a call.</summary>
    private const int ArgumentPlaces = 2;

    /// <summary>Mask registers 1 to 7 are numbered from here. Only a number's five low bits are encoded.</summary>
    private const int FirstMask = 33;

    private readonly Operand?[] holders = new Operand?[FirstMask + 7];
    private readonly Stack<Place> freePlaces = new();
    private Operand[] sources = [];
    private int position = -1;

    public int StackBytes { get; private set; } = ArgumentPlaces * code.VectorBytes;

    public bool HasFreeRegister => Array.IndexOf(holders, null, 0, code.VectorRegisters) >= 0;

    /// <summary>Moves on to the next instruction. Its sources keep their registers until it is written.</summary>
    public void Begin(Instruction instruction)
    {
        position++;
        sources = instruction.Sources;
        foreach (var source in sources)
            source.Uses.Dequeue();
    }

    /// <summary>Frees what the instruction read for the last time, and records where its result is.</summary>
    public void End(Operand result, int register)
    {
        foreach (var source in sources)
        {
            if (source.Uses.Count > 0)
                continue;
            Release(source);
            if (source.Home is { Area: Area.Stack } place)
                freePlaces.Push(place);
            source.Home = null;
        }
        if (register != Operand.NoRegister)
            Assign(result, register);
    }

    public int Load(Operand operand)
    {
        if (!operand.IsInRegister)
            Assign(operand, Copy(operand));
        return operand.Register;
    }

    /// <summary>A register with the operand's value, which the instruction may overwrite.</summary>
    public int Copy(Operand operand)
    {
        int register = Free(operand.IsMask);
        if (operand.IsInRegister)
            code.Vector(LoadOf(operand), register, 0, operand.Register);
        else
            code.Vector(LoadOf(operand), register, 0, AddressOf(operand));
        return register;
    }

    /// <summary>A register for the result of an instruction that reads all its sources first.</summary>
    public int Target(Operand result) =>
        Array.Find(sources, source => IsSpent(source) && source.IsMask == result.IsMask)?.Register
        ?? Free(result.IsMask);

    /// <summary>The instruction that copies the operand from where it is.</summary>
    public static Opcode LoadOf(Operand operand) =>
        operand.IsMask ? Opcode.MaskLoad
        : operand is { IsInRegister: false, Home.IsScalar: true } ? Opcode.Broadcast
        : Opcode.Load;

    /// <summary>Whether the operand is in a register that nothing needs after this instruction.</summary>
    public static bool IsSpent(Operand operand) => operand.IsInRegister && operand.Uses.Count == 0;

    public Address AddressOf(Operand operand) => frame.AddressOf(operand.Home!);

    public void SpillAll()
    {
        foreach (var holder in holders)
        {
            if (holder is not null)
                Spill(holder);
        }
    }

    private int Free(bool isMask)
    {
        var (first, end) = isMask ? (FirstMask, holders.Length) : (0, code.VectorRegisters);
        Operand? last = null;
        for (int register = first; register < end; register++)
        {
            if (holders[register] is not { } holder)
                return register;
            if (Array.IndexOf(sources, holder) < 0 && (last is null || Wait(holder) > Wait(last)))
                last = holder;
        }
        int freed = last!.Register;
        Spill(last);
        return freed;
    }

    /// <summary>The instructions until the next use. They count double for an operand that need not be stored first.</summary>
    private int Wait(Operand operand) => (operand.Uses.Peek() - position) * (operand.Home is null ? 1 : 2);

    private void Spill(Operand operand)
    {
        if (operand.Home is null && operand.Uses.Count > 0)
        {
            operand.Home = freePlaces.Count > 0 ? freePlaces.Pop() : NewPlace();
            code.Vector(operand.IsMask ? Opcode.MaskStore : Opcode.Store, operand.Register, 0, AddressOf(operand));
        }
        Release(operand);
    }

    private Place NewPlace()
    {
        var place = new Place(Area.Stack, StackBytes);
        StackBytes += code.VectorBytes;
        return place;
    }

    private void Assign(Operand operand, int register)
    {
        holders[register] = operand;
        operand.Register = register;
    }

    private void Release(Operand operand)
    {
        if (operand.IsInRegister)
            holders[operand.Register] = null;
        operand.Register = Operand.NoRegister;
    }
}
