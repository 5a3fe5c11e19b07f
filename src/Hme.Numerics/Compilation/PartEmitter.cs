using System.Reflection.Emit;
using System.Runtime.Intrinsics.X86;
using Hme.Numerics.Model;

namespace Hme.Numerics.Compilation;

/// <summary>Writes one part of a schedule as a dynamic method, which the runtime optimises fully at its first call. It serves on every platform.</summary>
internal sealed class PartEmitter
{
    private const int MaxBuffers = 16;

    private readonly TapeSchedule schedule;
    private readonly int part;
    private readonly VectorSet vectors;
    private readonly DynamicMethod method;
    private readonly ILGenerator il;
    private readonly Dictionary<TapeNode, LocalBuilder> locals = [];
    private readonly LocalBuilder?[] buffers = new LocalBuilder[MaxBuffers];

    public PartEmitter(TapeSchedule schedule, int part, VectorSet vectors)
    {
        (this.schedule, this.part, this.vectors) = (schedule, part, vectors);
        method = new(
            "kernel",
            null,
            [typeof(object), typeof(double**), typeof(double*), typeof(nint), typeof(nint), typeof(double*)],
            typeof(PartEmitter).Module,
            skipVisibility: true
        )
        {
            InitLocals = false,
        };
        il = method.GetILGenerator();
    }

    public VectorLoop.Part Compile()
    {
        foreach (var statement in schedule.Parts[part])
            LoadBuffers(statement);
        var top = il.DefineLabel();
        il.MarkLabel(top);
        foreach (var statement in schedule.Parts[part])
            Statement(statement);
        il.Emit(OpCodes.Ldarg_3);
        il.Emit(OpCodes.Ldc_I4, vectors.Lanes * sizeof(double));
        il.Emit(OpCodes.Add);
        il.Emit(OpCodes.Starg_S, (byte)3);
        il.Emit(OpCodes.Ldarg_3);
        il.Emit(OpCodes.Ldarg_S, (byte)4);
        il.Emit(OpCodes.Blt, top);
        il.Emit(OpCodes.Ret);

        // A delegate closed over its first argument is called without a stub that shuffles the others.
        return (VectorLoop.Part)method.CreateDelegate(typeof(VectorLoop.Part), null);
    }

    private void LoadBuffers(TapeNode node)
    {
        if (node.Access is not (Access.None or Access.Slot) && buffers[node.Buffer] is null)
        {
            il.Emit(OpCodes.Ldarg_1);
            il.Emit(OpCodes.Ldc_I4, node.Buffer * IntPtr.Size);
            il.Emit(OpCodes.Add);
            il.Emit(OpCodes.Ldind_I);
            il.Emit(OpCodes.Stloc, buffers[node.Buffer] = il.DeclareLocal(typeof(nint)));
        }
        foreach (var arg in node.Args)
        {
            if (!schedule.IsStatement(arg))
                LoadBuffers(arg);
        }
    }

    private void Statement(TapeNode node)
    {
        if (node.Access == Access.Prefetch)
        {
            Address(node.Args[0]);
            if (Sse.IsSupported)
                il.Emit(OpCodes.Call, typeof(Sse).GetMethod(nameof(Sse.Prefetch0))!);
            else
                il.Emit(OpCodes.Pop);
            return;
        }
        if (node.IsEffect)
        {
            Address(node);
            Value(node.Args[0]);
            if (node.Access != Access.Store)
            {
                Address(node);
                il.Emit(OpCodes.Ldobj, vectors.Vector);
                Call(node.Access == Access.Sum ? "op_Addition" : "MaxNative");
            }
            il.Emit(OpCodes.Stobj, vectors.Vector);
            return;
        }
        Compute(node);
        il.Emit(OpCodes.Stloc, locals[node] = il.DeclareLocal(vectors.Vector));
        if (schedule.SpillOf(node) < 0)
            return;
        Address(node);
        il.Emit(OpCodes.Ldloc, locals[node]);
        il.Emit(OpCodes.Stobj, vectors.Vector);
    }

    private void Address(TapeNode node)
    {
        if (node.Access == Access.None)
            il.Emit(OpCodes.Ldarg_2);
        else if (node.IsSlot)
            il.Emit(OpCodes.Ldarg_S, (byte)5);
        else
            il.Emit(OpCodes.Ldloc, buffers[node.Buffer]!);
        if (node.Access is Access.None or Access.Plane or Access.Store)
        {
            il.Emit(OpCodes.Ldarg_3);
            il.Emit(OpCodes.Add);
        }
        il.Emit(
            OpCodes.Ldc_I4,
            (node.Access == Access.None ? schedule.SpillOf(node) * VectorLoop.Strip : node.Offset) * sizeof(double)
        );
        il.Emit(OpCodes.Add);
    }

    private void Value(TapeNode node)
    {
        if (schedule.PartOf(node) == part)
        {
            il.Emit(OpCodes.Ldloc, locals[node]);
        }
        else if (node.Access == Access.Plane || schedule.IsStatement(node))
        {
            Address(node);
            il.Emit(OpCodes.Ldobj, vectors.Vector);
        }
        else if (node.Access is Access.Uniform or Access.Slot)
        {
            Address(node);
            il.Emit(OpCodes.Ldind_R8);
            Call("Create");
        }
        else if (node.IsConstant)
        {
            il.Emit(OpCodes.Ldc_R8, node.Value);
            Call("Create");
        }
        else
        {
            Compute(node);
        }
    }

    private void Compute(TapeNode node)
    {
        if (schedule.FusedSide(node) is { } side)
        {
            Fuse(node, side);
            return;
        }
        foreach (var arg in node.Args)
            Value(arg);
        if (node.IsHeld)
            return;
        if (VectorName(node.Op) is { } name && !(node.IsLiteral && node.Op is Op.Exp or Op.Log))
        {
            Call(name);
            return;
        }
        if (node.Args.Length == 1)
            il.Emit(OpCodes.Dup);
        il.Emit(OpCodes.Ldc_I4, (int)node.Op);
        Call(nameof(VectorSet.PerLane));
    }

    /// <summary>Emits a sum or difference as one multiply-add.</summary>
    private void Fuse(TapeNode node, int side)
    {
        var product = node.Args[side];
        Value(product.Args[0]);
        if (node.Op == Op.Subtract && side == 1)
            Call("op_UnaryNegation");
        Value(product.Args[1]);
        Value(node.Args[1 - side]);
        if (node.Op == Op.Subtract && side == 0)
            Call("op_UnaryNegation");
        Call("MultiplyAddEstimate");
    }

    private void Call(string name) => il.Emit(OpCodes.Call, vectors.Method(name));

    private static string? VectorName(Op op) =>
        op switch
        {
            Op.Add => "op_Addition",
            Op.Subtract => "op_Subtraction",
            Op.Multiply => "op_Multiply",
            Op.Divide => "op_Division",
            Op.Min => "MinNative",
            Op.Max => "MaxNative",
            Op.Less => "LessThan",
            Op.LessOrEqual => "LessThanOrEqual",
            Op.Equal => "Equals",
            Op.And => "op_BitwiseAnd",
            Op.Or => "op_BitwiseOr",
            Op.Not => "op_OnesComplement",
            Op.Negate => "op_UnaryNegation",
            Op.Abs => "Abs",
            Op.Floor => "Floor",
            Op.Ceiling => "Ceiling",
            Op.Sqrt => "Sqrt",
            Op.Exp => "Exp",
            Op.Log => "Log",
            Op.If => "ConditionalSelect",
            _ => null,
        };
}
