namespace Hme.Numerics.Compilation;

/// <summary>
/// The general registers and the stack of one loop, under the System V calling convention.
/// Its arguments are those of <see cref="VectorLoop.Part"/>, and then the constants.
/// </summary>
internal sealed class LoopFrame(Assembler code)
{
    private const Gpr Buffers = Gpr.Rbx;
    private const Gpr Scratch = Gpr.R12;
    private const Gpr State = Gpr.R13;
    private const Gpr Slots = Gpr.R14;
    private const Gpr Constants = Gpr.R15;

    /// <summary>The registers that a function must preserve, in the order of their places below the frame pointer.</summary>
    private static readonly Gpr[] Preserved = [Buffers, Scratch, State, Slots, Constants];

    private static readonly Gpr[] BufferRegisters =
    [
        Gpr.Rax,
        Gpr.Rcx,
        Gpr.Rdx,
        Gpr.Rsi,
        Gpr.Rdi,
        Gpr.R8,
        Gpr.R9,
        Gpr.R10,
        Gpr.R11,
    ];

    /// <summary>The buffer whose pointer each of those registers holds.</summary>
    private readonly int?[] held = new int?[BufferRegisters.Length];

    /// <summary>Resolves a place, for the very next instruction.</summary>
    public Address AddressOf(Place place)
    {
        var pointer = place.Area switch
        {
            Area.Buffer => Pointer(place.Buffer),
            Area.Scratch => Scratch,
            Area.Slots => Slots,
            Area.Constants => Constants,
            _ => Gpr.Rsp,
        };
        return new(pointer, place.Bytes, place.PerState ? State : null, place.IsScalar);
    }

    /// <summary>Calls a function with the top of the stack and a number. No vector register survives that.</summary>
    public void Call(nint function, int argument)
    {
        code.ClearUpperHalves();
        code.Move(Gpr.Rdi, Gpr.Rsp);
        code.Move(Gpr.Rsi, argument);
        code.Move(Gpr.Rax, function);
        code.Call(Gpr.Rax);
        Array.Clear(held);
    }

    /// <summary>The whole function that loops over the body written so far.</summary>
    public List<byte> Enclose(int stackBytes)
    {
        var function = new Assembler(code.VectorBytes / sizeof(double));
        function.Push(Gpr.Rbp);
        function.Move(Gpr.Rbp, Gpr.Rsp);
        foreach (var register in Preserved)
            function.Push(register);
        function.Push(Gpr.Rcx);
        function.Move(Buffers, Gpr.Rdi);
        function.Move(Scratch, Gpr.Rsi);
        function.Move(State, Gpr.Rdx);
        function.Move(Slots, Gpr.R8);
        function.Move(Constants, Gpr.R9);
        function.Add(Gpr.Rsp, -stackBytes);
        function.And(Gpr.Rsp, -code.VectorBytes);

        int top = function.Bytes.Count;
        function.Bytes.AddRange(code.Bytes);
        function.Add(State, code.VectorBytes);
        function.JumpIfLess(State, Pushed(Preserved.Length), top);

        for (int i = 0; i < Preserved.Length; i++)
            function.Move(Preserved[i], Pushed(i));
        function.ClearUpperHalves();
        function.LeaveAndReturn();
        return function.Bytes;
    }

    private static Address Pushed(int index) => new(Gpr.Rbp, -(1 + index) * sizeof(long));

    private Gpr Pointer(int buffer)
    {
        int index = buffer % held.Length;
        if (held[index] != buffer)
            code.Move(BufferRegisters[index], new Address(Buffers, buffer * sizeof(long)));
        held[index] = buffer;
        return BufferRegisters[index];
    }
}
