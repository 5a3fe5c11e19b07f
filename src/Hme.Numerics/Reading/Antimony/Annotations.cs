namespace Hme.Numerics.Reading;

/// <summary>Statements that describe a name and change no mathematics.</summary>
internal static class Annotations
{
    // "id word "text"", where the word may have parts (creator1.givenName), or "id.sboTerm = number".
    public static bool IsNext(TokenStream tokens)
    {
        if (tokens.Current.Kind != TokenKind.Name)
            return false;
        if (tokens.Peek(1).Is("."))
            return tokens.Peek(2).Is("sboTerm");
        if (tokens.Peek(1).Kind != TokenKind.Name)
            return false;
        return tokens.Peek(2).Is(".")
            ? tokens.Peek(1).Text is "created" or "modified" || tokens.Peek(4).Kind == TokenKind.Text
            : tokens.Peek(2).Kind == TokenKind.Text;
    }

    public static void Skip(TokenStream tokens)
    {
        tokens.Next();
        if (tokens.Next().Is("."))
        {
            tokens.Next();
            tokens.Expect("=", "after sboTerm");
            if (tokens.Accept("SBO"))
                tokens.Expect(":", "after SBO");
        }
        else if (tokens.Accept("."))
            tokens.Next();
        SkipValues(tokens);
    }

    public static void SkipValues(TokenStream tokens)
    {
        do
        {
            tokens.SkipNewLines();
            if (tokens.Current.Kind is not (TokenKind.Text or TokenKind.Number))
                throw tokens.Expected("the annotation's text or number");
            tokens.Next();
        } while (tokens.Accept(","));
    }
}
