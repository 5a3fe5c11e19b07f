using System.Globalization;
using System.Text;

namespace Hme.Numerics.Model;

/// <summary>Writes a formula in the infix syntax of Antimony, so that reading it back gives the same formula.</summary>
internal static class ExprPrinter
{
    private enum Level
    {
        Logic,
        Comparison,
        Sum,
        Product,
        Prefix,
        Power,
        Atom,
    }

    public static string Print(Expr e, Func<int, string> variableName)
    {
        var text = new StringBuilder();
        Write(text, e, Level.Logic, variableName);
        return text.ToString();
    }

    private static Level LevelOf(Expr e) =>
        e.Op switch
        {
            Op.And or Op.Or => Level.Logic,
            Op.Less or Op.LessOrEqual or Op.Equal => Level.Comparison,
            Op.Add or Op.Subtract => Level.Sum,
            Op.Multiply or Op.Divide => Level.Product,
            Op.Negate or Op.Not => Level.Prefix,
            Op.Constant when e.Value < 0 => Level.Prefix,
            Op.Power => Level.Power,
            _ => Level.Atom,
        };

    private static string? Infix(Op op) =>
        op switch
        {
            Op.And => " && ",
            Op.Or => " || ",
            Op.Less => " < ",
            Op.LessOrEqual => " <= ",
            Op.Equal => " == ",
            Op.Add => " + ",
            Op.Subtract => " - ",
            Op.Multiply => "*",
            Op.Divide => "/",
            Op.Power => "^",
            _ => null,
        };

    private static void Write(StringBuilder text, Expr e, Level least, Func<int, string> name)
    {
        var level = LevelOf(e);
        if (level < least)
            text.Append('(');
        if (Infix(e.Op) is { } infix)
        {
            // Readers disagree on a^b^c, a < b < c and a || b && c, so those keep their parentheses.
            bool chains = level is Level.Sum or Level.Product || (level == Level.Logic && e.Args[0].Op == e.Op);
            Write(text, e.Args[0], chains ? level : level + 1, name);
            Write(text.Append(infix), e.Args[1], level + 1, name);
        }
        else if (e.Op is Op.Negate or Op.Not)
            Write(text.Append(e.Op == Op.Negate ? '-' : '!'), e.Args[0], Level.Prefix, name);
        else if (e.Op == Op.Constant)
            text.Append(Number(e.Value));
        else if (e.Op is Op.Variable or Op.Time)
            text.Append(e.Op == Op.Time ? "time" : name(e.Index));
        else
            WriteCall(text, e, name);
        if (level < least)
            text.Append(')');
    }

    private static void WriteCall(StringBuilder text, Expr e, Func<int, string> name)
    {
        text.Append(
                e.Op switch
                {
                    Op.If => "piecewise",
                    Op.Log => "ln",
                    Op.Ceiling => "ceil",
                    _ => e.Op.ToString().ToLowerInvariant(),
                }
            )
            .Append('(');
        Expr[] args =
            e.Op == Op.If ? [e.Args[1], e.Args[0], e.Args[2]]
            : e.Op.IsDraw() ? e.Args[..^1]
            : e.Args;
        for (int i = 0; i < args.Length; i++)
            Write(i > 0 ? text.Append(", ") : text, args[i], Level.Logic, name);
        text.Append(')');
    }

    private static string Number(double value) =>
        double.IsInfinity(value)
            ? (value > 0 ? "inf" : "-inf")
            : value.ToString("R", CultureInfo.InvariantCulture).Replace('E', 'e');
}
