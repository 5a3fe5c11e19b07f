namespace Hme.Numerics.Reading;

/// <summary>Parses infix formulas with the precedence of libSBML's Level 3 parser, which Antimony uses, and refuses those that tools group differently.</summary>
internal sealed class FormulaParser(TokenStream tokens)
{
    private int depth;
    private int openParentheses;

    /// <summary>The names that followed a number, as in "3 mole". The caller checks that none is a factor that lacks its '*'.</summary>
    public List<Token> Units { get; } = [];

    /// <summary>Every name that a formula has read.</summary>
    public HashSet<string> Names { get; } = [];

    /// <summary>Told each name that a formula marks as a boundary species, as in "k*$S".</summary>
    public Action<Token>? MarkBoundary { get; init; }

    private Token Current
    {
        get
        {
            if (openParentheses > 0)
                tokens.SkipNewLines();
            return tokens.Current;
        }
    }

    public static ModelException MissingOperator(Token name) =>
        Wording.At(
            name.Line,
            $"{Wording.Quote(name.Text)} follows a number with no operator between them. Write '*' to multiply."
        );

    /// <summary>A formula given in code or in an option, where no unit follows a number.</summary>
    public static Formula ParseText(string text)
    {
        var tokens = TokenStream.Fragment(text);
        var parser = new FormulaParser(tokens);
        var formula = parser.Parse();
        if (tokens.Current.Is("="))
            throw tokens.Expected("'==' to compare");
        tokens.ExpectEndOfText();
        return parser.Units.Count == 0 ? formula : throw MissingOperator(parser.Units[0]);
    }

    public Formula Parse()
    {
        int outer = depth;
        var left = Comparison();
        while (Current.Is("&&") || Current.Is("||"))
        {
            string sign = Current.Text;
            if (depth > outer && sign == "&&")
                throw Wording.At(Current.Line, "Tools disagree on how a || b && c is grouped. Add parentheses.");
            Descend();
            var args = new List<Formula> { left };
            while (Accept(sign))
                args.Add(Comparison());
            left = Formula.Builtin(sign == "&&" ? "and" : "or", left.Line, args.ToArray());
        }
        depth = outer;
        return left;
    }

    private static string? Relation(Token token) =>
        token.Kind != TokenKind.Sign
            ? null
            : token.Text switch
            {
                "<" => "lt",
                "<=" => "leq",
                ">" => "gt",
                ">=" => "geq",
                "==" => "eq",
                "!=" => "neq",
                _ => null,
            };

    private bool Accept(string sign) => Current.Is(sign) && tokens.Accept(sign);

    private void Descend()
    {
        if (++depth > Limits.Nesting)
            throw Limits.Exceeded(
                tokens.Current.Line,
                "levels of nesting in a formula",
                Limits.Nesting,
                "Write the formula with fewer parentheses."
            );
    }

    // a < b < c means a < b and b < c.
    private Formula Comparison()
    {
        var left = Sum();
        List<Formula>? links = null;
        while (Relation(Current) is { } relation)
        {
            tokens.Next();
            var right = Sum();
            (links ??= []).Add(Formula.Builtin(relation, left.Line, left, right));
            left = right;
        }
        return links is null ? left
            : links.Count == 1 ? links[0]
            : Formula.Builtin("and", links[0].Line, links.ToArray());
    }

    private Formula Sum()
    {
        List<Formula> terms = [Product()];
        var subtracted = new List<bool> { false };
        while (Current.Is("+") || Current.Is("-"))
        {
            subtracted.Add(tokens.Next().Is("-"));
            terms.Add(Product());
        }
        return Formula.Chain(FormulaKind.Sum, terms, subtracted);
    }

    private Formula Product()
    {
        int outer = depth;
        List<Formula> factors = [Prefixed(isExponent: false)];
        var divides = new List<bool> { false };
        while (Current.Is("*") || Current.Is("/") || Current.Is("%"))
        {
            var sign = tokens.Next();
            var factor = Prefixed(isExponent: false);
            if (sign.Is("%"))
            {
                Descend();
                factor = Formula.Builtin(
                    "rem",
                    sign.Line,
                    Formula.Chain(FormulaKind.Product, factors, divides),
                    factor
                );
                (factors, divides) = ([], []);
            }
            factors.Add(factor);
            divides.Add(sign.Is("/"));
        }
        depth = outer;
        return Formula.Chain(FormulaKind.Product, factors, divides);
    }

    private Formula Prefixed(bool isExponent)
    {
        if (!Current.Is("-") && !Current.Is("+") && !Current.Is("!"))
            return isExponent ? Atom() : Power();
        var sign = tokens.Next();
        Descend();
        var operand = Prefixed(isExponent);
        depth--;
        return sign.Is("+") ? operand : Formula.Builtin(sign.Is("-") ? "minus" : "not", sign.Line, operand);
    }

    private Formula Power()
    {
        var left = Atom();
        if (!Accept("^"))
            return left;
        var power = Formula.Builtin("power", left.Line, left, Prefixed(isExponent: true));
        return Current.Is("^")
            ? throw Wording.At(Current.Line, "Tools disagree on how a^b^c is grouped. Add parentheses.")
            : power;
    }

    private Formula Atom()
    {
        var token = Current;
        if (token.Kind == TokenKind.Number)
        {
            tokens.Next();
            var next = tokens.Current;
            if (next.Kind == TokenKind.Name && next.Text is not ("after" or "in" or "has" or "end"))
            {
                // 1.5x10^3 would otherwise be 1.5^3 in the unit x10.
                if (tokens.Peek(1).Is("^") || tokens.Peek(1).Is("("))
                    throw MissingOperator(next);
                Units.Add(tokens.Next());
                return Formula.Measure(token.Value, next.Text, token.Line);
            }
            return Formula.Constant(token.Value, token.Line);
        }
        if (token.Is("("))
            return Parenthesized(isCall: false)[0];
        bool isBoundary = MarkBoundary is not null && tokens.Accept("$");
        var name = tokens.ExpectName("a number, a name or '('");
        if (isBoundary)
            MarkBoundary!(name);
        if (tokens.Current.Is("."))
            throw Wording.Unsupported(
                name.Line,
                $"The submodel reference {Wording.Quote($"{name.Text}.{tokens.Peek(1).Text}")}",
                "Flatten the model first."
            );
        if (tokens.Current.Is("("))
            return Formula.Call(name.Text, name.Line, Parenthesized(isCall: true));
        Names.Add(name.Text);
        return Formula.Reference(name.Text, name.Line);
    }

    private Formula[] Parenthesized(bool isCall)
    {
        int line = tokens.Next().Line;
        Descend();
        openParentheses++;
        var args = new List<Formula>();
        if (!isCall || !Current.Is(")"))
        {
            do args.Add(Parse());
            while (isCall && Accept(","));
        }
        if (!Accept(")"))
            throw tokens.Expected(line == Current.Line ? "')'" : $"')' to close the '(' of line {line}");
        openParentheses--;
        depth--;
        return args.ToArray();
    }
}
