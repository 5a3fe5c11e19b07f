using System.Globalization;

namespace Hme.Numerics.Reading;

/// <summary>Reads the subset of MathML that SBML allows.</summary>
internal static class MathMLReader
{
    /// <summary>The value that SBML Level 3 fixes.</summary>
    public const double Avogadro = 6.02214179e23;

    /// <summary>The formula in a math element, or null if it is empty.</summary>
    public static Formula? Read(Element math) =>
        math.Children.Count == 0 && math.Text.Length == 0 ? null : Read(Only(math), 0);

    public static FunctionDescription ReadFunction(string name, Element math)
    {
        var lambda = Only(math);
        if (lambda.Name == "semantics")
            lambda = Only(lambda);
        if (
            lambda.Name != "lambda"
            || lambda.Children.FindIndex(child => child.Name != "bvar") != lambda.Children.Count - 1
            || lambda.Children.Count == 0
        )
            throw Wording.At(
                lambda.Line,
                $"Function {Wording.Quote(name)} must be a <lambda> of <bvar> elements and then one formula."
            );
        var parameters = lambda.Children.GetRange(0, lambda.Children.Count - 1).ConvertAll(bvar => Only(bvar).Text);
        return new FunctionDescription(name, parameters, Read(lambda.Children[^1], 0), lambda.Line);
    }

    public static double Number(string text, int line) =>
        text switch
        {
            "INF" or "+INF" or "inf" => double.PositiveInfinity,
            "-INF" or "-inf" => double.NegativeInfinity,
            _ => double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
                ? value
                : throw Wording.At(
                    line,
                    $"{Wording.Quote(text)} is not a number. Write numbers with a decimal point and no thousands separator, such as 1500.25 or 1.5e-3."
                ),
        };

    private static Element Only(Element parent)
    {
        RefuseLooseText(parent);
        return parent.Children.Count == 1
            ? parent.Children[0]
            : throw Wording.At(parent.Line, $"The element {Wording.Quote(parent.Name)} must hold exactly one formula.");
    }

    private static void RefuseLooseText(Element parent)
    {
        string text =
            parent.Text.Length > 0 ? parent.Text : parent.Children.Find(child => child.Tail.Length > 0)?.Tail ?? "";
        if (text.Length > 0)
            throw Wording.At(
                parent.Line,
                $"The text {Wording.Quote(text)} stands loose in MathML. Put names in <ci> and numbers in <cn>."
            );
    }

    private static Formula Read(Element e, int depth)
    {
        if (depth > Limits.Nesting)
            throw Limits.Exceeded(e.Line, "levels of nesting in a formula", Limits.Nesting, "Simplify the formula.");
        return e.Name switch
        {
            "cn" => Formula.Constant(ReadNumber(e), e.Line),
            "ci" when e.Children.Count == 0 => Formula.Reference(e.Text, e.Line),
            "csymbol" when SymbolOf(e) == "time" => Formula.Time(e.Line),
            "csymbol" when SymbolOf(e) == "avogadro" => Formula.Constant(Avogadro, e.Line),
            "true" => Formula.Constant(1, e.Line),
            "false" => Formula.Constant(0, e.Line),
            "pi" => Formula.Constant(Math.PI, e.Line),
            "exponentiale" => Formula.Constant(Math.E, e.Line),
            "infinity" => Formula.Constant(double.PositiveInfinity, e.Line),
            "notanumber" => Formula.Constant(double.NaN, e.Line),
            "semantics" => Read(Only(e), depth + 1),
            "piecewise" => ReadPiecewise(e, depth),
            "apply" when e.Children.Count > 0 => ChainKind(e) is { } kind
                ? ReadChain(e, kind, depth)
                : ReadApply(e, depth),
            _ => throw Wording.Unsupported(
                e.Line,
                $"The MathML element {Wording.Quote(e.Name == "csymbol" ? SymbolOf(e) : e.Name)} in this place",
                "Rewrite the formula without it."
            ),
        };
    }

    private static string SymbolOf(Element csymbol)
    {
        string url = csymbol["definitionURL"] ?? "csymbol";
        return url[(url.LastIndexOf('/') + 1)..];
    }

    private static double ReadNumber(Element cn)
    {
        if (cn["base"] is not (null or "10"))
            throw Wording.Unsupported(cn.Line, "A number in a base other than 10", "Write it in decimal.");
        return (cn["type"], cn.Children) switch
        {
            ("e-notation", [{ Name: "sep" } sep]) when cn.Text.AsSpan().IndexOfAny('e', 'E') < 0 => Number(
                $"{cn.Text}e{sep.Tail}",
                cn.Line
            ),
            ("e-notation", [{ Name: "sep" } sep]) => Number(cn.Text, cn.Line) * Number($"1e{sep.Tail}", cn.Line),
            ("rational", [{ Name: "sep" } sep]) => Number(cn.Text, cn.Line) / Number(sep.Tail, cn.Line),
            (null or "real" or "integer" or "double", []) => Number(cn.Text, cn.Line),
            _ => throw Wording.At(
                cn.Line,
                "This <cn> is malformed. Its type is real or integer with one number, or e-notation or rational with two around <sep/>."
            ),
        };
    }

    private static FormulaKind? ChainKind(Element e) =>
        e.Name != "apply"
            ? null
            : e.Children switch
            {
                [{ Name: "plus" }, _, ..] or [{ Name: "minus" }, _, _] => FormulaKind.Sum,
                [{ Name: "times" }, _, ..] or [{ Name: "divide" }, _, _] => FormulaKind.Product,
                _ => null,
            };

    // Exporters write a + b + c as (a + b) + c, so the left spine is followed in a loop.
    private static Formula ReadChain(Element e, FormulaKind kind, int depth)
    {
        var args = new List<Formula>();
        var inverted = new List<bool>();
        for (; ChainKind(e) == kind; e = e.Children[1])
        {
            RefuseLooseText(e);
            for (int i = e.Children.Count - 1; i > 1; i--)
            {
                args.Add(Read(e.Children[i], depth + 1));
                inverted.Add(e.Children[0].Name is "minus" or "divide");
            }
        }
        args.Add(Read(e, depth + 1));
        inverted.Add(false);
        args.Reverse();
        inverted.Reverse();
        return Formula.Chain(kind, args, inverted);
    }

    private static Formula ReadApply(Element e, int depth)
    {
        RefuseLooseText(e);
        var head = e.Children[0];
        var args = new List<Formula>();
        string? qualifier = head.Name switch
        {
            "log" => "logbase",
            "root" => "degree",
            _ => null,
        };
        if (qualifier is not null)
        {
            var given = e.Children.Find(child => child.Name == qualifier);
            args.Add(
                given is null ? Formula.Constant(head.Name == "log" ? 10 : 2, e.Line) : Read(Only(given), depth + 1)
            );
        }
        for (int i = 1; i < e.Children.Count; i++)
        {
            if (e.Children[i].Name != qualifier)
                args.Add(Read(e.Children[i], depth + 1));
        }
        if (qualifier is not null && args.Count != 2)
            throw Wording.At(e.Line, $"<{head.Name}> takes one argument, after an optional <{qualifier}>.");
        return head.Name == "ci"
            ? Formula.Call(head.Text, head.Line, [.. args])
            : Formula.Builtin(head.Name == "csymbol" ? SymbolOf(head) : head.Name, head.Line, [.. args]);
    }

    private static Formula ReadPiecewise(Element e, int depth)
    {
        RefuseLooseText(e);
        var args = new List<Formula>();
        Formula? otherwise = null;
        foreach (var child in e.Children)
        {
            if (child is { Name: "piece", Children: [var value, var condition] })
                args.AddRange([Read(value, depth + 1), Read(condition, depth + 1)]);
            else if (child.Name == "otherwise" && otherwise is null)
                otherwise = Read(Only(child), depth + 1);
            else
                throw Wording.At(
                    child.Line,
                    "A <piecewise> holds <piece> elements of a value and a condition, and at most one <otherwise>."
                );
        }
        if (otherwise is not null)
            args.Add(otherwise);
        return Formula.Builtin("piecewise", e.Line, [.. args]);
    }
}
