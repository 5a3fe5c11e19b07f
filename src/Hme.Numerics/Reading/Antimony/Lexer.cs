using System.Globalization;

namespace Hme.Numerics.Reading;

internal enum TokenKind
{
    Name,
    Number,
    Text,
    Sign,
    NewLine,
    End,
}

internal sealed class Token(TokenKind kind, string text, int line)
{
    public TokenKind Kind { get; } = kind;

    public string Text { get; } = text;

    public int Line { get; } = line;

    public bool EndsStatement => Kind is TokenKind.NewLine or TokenKind.End || Is(";");

    public double Value => double.Parse(Text, NumberStyles.Float, CultureInfo.InvariantCulture);

    public bool Is(string word) => Kind != TokenKind.Text && Text == word;
}

/// <summary>Cuts Antimony text into tokens, dropping comments and joining continued lines.</summary>
internal sealed class Lexer(string text, int firstLine)
{
    private static readonly string[] Signs =
    [
        "->",
        "=>",
        ":=",
        "<=",
        ">=",
        "==",
        "!=",
        "&&",
        "||",
        "+",
        "-",
        "*",
        "/",
        "^",
        "%",
        "(",
        ")",
        ",",
        ";",
        ":",
        "=",
        "<",
        ">",
        "!",
        "$",
        ".",
        "'",
        "|",
        "&",
        "{",
        "}",
        "[",
        "]",
        "@",
    ];

    private readonly List<Token> tokens = [];
    private int position;
    private int line = firstLine;

    public static bool IsName(string word)
    {
        foreach (char c in word)
        {
            if (!ContinuesName(c))
                return false;
        }
        return word.Length is > 0 and <= Limits.NameLength && StartsName(word[0]);
    }

    public List<Token> Tokenize()
    {
        while (position < text.Length)
            ReadToken();
        tokens.Add(new Token(TokenKind.End, "", line));
        return tokens;
    }

    private static bool StartsName(char c) => c == '_' || char.IsLetter(c);

    private static bool ContinuesName(char c) =>
        StartsName(c)
        || char.IsAsciiDigit(c)
        || (c > 127 && char.GetUnicodeCategory(c) == UnicodeCategory.NonSpacingMark);

    private char Ahead(int offset) => position + offset < text.Length ? text[position + offset] : '\0';

    private void ReadToken()
    {
        char c = text[position];
        if (c is '\n' or '\u0085' or '\u2028' or '\u2029')
        {
            if (tokens.Count > 0 && tokens[^1].Kind != TokenKind.NewLine)
                Add(TokenKind.NewLine, "\n");
            MoveTo(position + 1);
        }
        else if (char.IsWhiteSpace(c) || c is '\uFEFF' or '\u200B')
            position++;
        else if (c == '#' || (c == '/' && Ahead(1) == '/'))
            SkipComment();
        else if (c == '/' && Ahead(1) == '*')
            SkipEnclosed("/*", "*/");
        else if (c == '`' && Ahead(1) == '`' && Ahead(2) == '`')
        {
            Add(TokenKind.Text, "");
            SkipEnclosed("```", "```");
        }
        else if (c is '"' or '\u201C' or '\u201E')
            ReadText();
        else if (c == '\\')
            JoinLines();
        else if (char.IsAsciiDigit(c) || (c == '.' && char.IsAsciiDigit(Ahead(1))))
            ReadNumber();
        else if (StartsName(c))
            ReadName();
        else
            ReadSign();
    }

    private void Add(TokenKind kind, string word)
    {
        if (tokens.Count >= Limits.Tokens)
            throw Limits.Exceeded(line, "words and signs in a model", Limits.Tokens, "Use a smaller model.");
        tokens.Add(new Token(kind, word, line));
    }

    private void MoveTo(int end)
    {
        for (; position < end; position++)
        {
            if (text[position] == '\n' && line > 0)
                line++;
        }
    }

    private void SkipComment()
    {
        while (Ahead(0) is not ('\n' or '\u2028' or '\u2029') && position < text.Length)
            position++;
    }

    private void SkipEnclosed(string open, string close)
    {
        int end = text.IndexOf(close, position + open.Length, StringComparison.Ordinal);
        if (end < 0)
            throw Wording.At(line, $"This {open} is never closed. Add {close} after it.");
        MoveTo(end + close.Length);
    }

    private void ReadText()
    {
        char close = text[position] switch
        {
            '"' => '"',
            '\u201E' => '\u201C',
            _ => '\u201D',
        };
        int start = ++position;
        for (; Ahead(0) != close; position++)
        {
            if (Ahead(0) == '\n' || position >= text.Length)
                throw Wording.At(
                    line,
                    "A quotation mark is never closed. Close it on the same line, or put text of several lines between ``` marks."
                );
            if (Ahead(0) == '\\' && Ahead(1) == '"')
                position++;
        }
        Add(TokenKind.Text, text[start..position++]);
    }

    private void JoinLines()
    {
        for (position++; Ahead(0) is ' ' or '\t'; )
            position++;
        if (Ahead(0) != '\n' && position < text.Length)
            throw Wording.At(line, "A '\\' joins two lines, so it must be the last character of its line.");
        MoveTo(Math.Min(position + 1, text.Length));
    }

    private void ReadNumber()
    {
        int start = position;
        SkipDigits();
        if (Ahead(0) == '.')
            position++;
        SkipDigits();
        // An 'e' that no digit follows is a species, as in "2E + S".
        int firstDigit = Ahead(1) is '+' or '-' or '\u2212' ? 2 : 1;
        if (Ahead(0) is 'e' or 'E' && char.IsAsciiDigit(Ahead(firstDigit)))
        {
            position += firstDigit;
            SkipDigits();
        }
        Add(TokenKind.Number, text[start..position].Replace('\u2212', '-'));
    }

    private void SkipDigits()
    {
        while (char.IsAsciiDigit(Ahead(0)))
            position++;
    }

    private void ReadName()
    {
        int start = position;
        while (ContinuesName(Ahead(0)))
            position++;
        if (position - start > Limits.NameLength)
            throw Limits.Exceeded(line, "characters in a name", Limits.NameLength, "Shorten the name.");
        Add(TokenKind.Name, text[start..position]);
    }

    private void ReadSign()
    {
        char c = text[position] == '\u2212' ? '-' : text[position];
        // libAntimony 2 writes "!=" with a space inside.
        if (c == '!' && Ahead(1) == ' ' && Ahead(2) == '=')
            position++;
        if (text.AsSpan(position).StartsWith("<==>"))
        {
            Add(TokenKind.Sign, "->");
            position += "<==>".Length;
            return;
        }
        foreach (string sign in Signs)
        {
            if (sign[0] == c && (sign.Length == 1 || sign[1] == Ahead(1)))
            {
                Add(TokenKind.Sign, sign);
                position += sign.Length;
                return;
            }
        }
        throw Wording.At(
            line,
            $"The character {Wording.Quote(c.ToString())} (U+{(int)c:X4}) has no meaning in Antimony. "
                + "Write formulas and arrows in plain ASCII, and start comments with '#'."
        );
    }
}
