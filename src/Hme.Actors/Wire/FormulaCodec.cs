using Hme.Numerics.Model;

namespace Hme.Actors.Wire;

/// <summary>
/// A formula as the nodes that the message has not yet given, arguments first, then the number of its root. A node
/// names its arguments by number, so reading needs no recursion and shared parts stay shared.
/// </summary>
internal static class FormulaCodec
{
    private const byte End = byte.MaxValue;

    public static void Write(WireWriter writer, Expr formula)
    {
        int root = WriteNode(writer, formula);
        writer.Fixed(End);
        writer.Whole(root);
    }

    public static Expr Read(WireReader reader)
    {
        for (byte code = reader.Fixed<byte>(); code != End; code = reader.Fixed<byte>())
        {
            reader.Spend(1);
            var node = ReadNode(reader, (Op)code);
            if (node.Depth > NodeLimits.FormulaDepth || node.Size > NodeLimits.FormulaSize)
                throw new InvalidDataException(
                    $"a formula is nested deeper than {NodeLimits.FormulaDepth} or has more than {NodeLimits.FormulaSize} operations"
                );
            reader.Formulas.Add(node);
        }
        return Earlier(reader);
    }

    private static int WriteNode(WireWriter writer, Expr node)
    {
        if (writer.Formulas.TryGetValue(node, out int number))
            return number;
        int[] arguments = Array.ConvertAll(node.Args, argument => WriteNode(writer, argument));
        writer.Fixed((byte)node.Op);
        if (node.Op == Op.Constant)
            writer.Fixed(node.Value);
        if (node.Op == Op.Variable)
            writer.Whole(node.Index);
        foreach (int argument in arguments)
            writer.Whole(argument);
        return writer.Formulas[node] = writer.Formulas.Count;
    }

    private static Expr ReadNode(WireReader reader, Op op)
    {
        WireReader.Require(Enum.IsDefined(op), "a formula has an unknown operation");
        return op switch
        {
            Op.Constant => Expr.Constant(reader.Fixed<double>()),
            Op.Variable => Expr.Variable(reader.Int()),
            Op.Time => Expr.Time,
            _ => Expr.Make(op, [.. Enumerable.Range(0, op.Arity()).Select(_ => Earlier(reader))]),
        };
    }

    private static Expr Earlier(WireReader reader)
    {
        int number = reader.Int();
        WireReader.Require(number >= 0 && number < reader.Formulas.Count, "a formula refers to a part that it lacks");
        return reader.Formulas[number];
    }
}
