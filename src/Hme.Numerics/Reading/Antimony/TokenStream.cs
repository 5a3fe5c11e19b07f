namespace Hme.Numerics.Reading;

/// <summary>A position in the tokens of Antimony text.</summary>
internal sealed class TokenStream(string text, int firstLine = 1)
{
    private readonly List<Token> tokens = new Lexer(text, firstLine).Tokenize();
    private int position;

    public Token Current => Peek(0);

    /// <summary>Text given in code, which has no line numbers.</summary>
    public static TokenStream Fragment(string text) => new(SourceText.Normalize(text), 0);

    public Token Peek(int offset) => tokens[Math.Min(position + offset, tokens.Count - 1)];

    public Token Next()
    {
        var token = Current;
        position++;
        return token;
    }

    public bool Accept(string word)
    {
        bool found = Current.Is(word);
        if (found)
            position++;
        return found;
    }

    public void Expect(string word, string purpose)
    {
        if (!Accept(word))
            throw Expected($"'{word}' {purpose}");
    }

    public Token ExpectName(string what) => Current.Kind == TokenKind.Name ? Next() : throw Expected(what);

    public void ExpectEndOfText()
    {
        SkipNewLines();
        if (Current.Kind != TokenKind.End)
            throw Expected("nothing more");
    }

    /// <summary>Whether the first wanted token in the rest of the statement stands outside parentheses.</summary>
    public bool HasAhead(Predicate<Token> wanted)
    {
        for (
            int i = 0, open = 0;
            Peek(i) is var token && (!token.EndsStatement || (open > 0 && token.Kind == TokenKind.NewLine));
            i++
        )
        {
            if (token.Is("end") && Peek(i + 1).Kind == TokenKind.Name)
                return false;
            if (wanted(token))
                return open == 0;
            open +=
                token.Is("(") ? 1
                : token.Is(")") ? -1
                : 0;
        }
        return false;
    }

    public void SkipNewLines()
    {
        while (Current.Kind == TokenKind.NewLine)
            position++;
    }

    public ModelException Expected(string what)
    {
        string found = Current.Kind switch
        {
            TokenKind.End => "the end of the text",
            TokenKind.NewLine => "the end of the line",
            TokenKind.Text => "quoted text",
            _ => Wording.Quote(Current.Text),
        };
        bool afterNumber = position > 0 && Peek(-1).Kind == TokenKind.Number;
        string hint =
            afterNumber && Current.Is(",") && Peek(1).Kind == TokenKind.Number
                ? " Write numbers with a decimal point and no thousands separator."
            : position > 0 && Current.Is("*") && Peek(-1).Is("*") ? " Write a power with '^'."
            : "";
        return Wording.At(Current.Line, $"Expected {what}, but found {found}.{hint}");
    }
}
