namespace Hme.Numerics.Reading;

/// <summary>Recognises the statements of Antimony that cannot be solved, so that each is refused by name.</summary>
internal static class Refusals
{
    public static void CheckStatement(Token first, Token second)
    {
        if (first.Is("import") && second.Kind == TokenKind.Text)
            throw Wording.Unsupported(first.Line, "'import'", "Put the whole model in one file.");
        if (
            first.Kind == TokenKind.Name
            && first.Text is "delete" or "maximize" or "minimize" or "DNA" or "gene" or "operator"
            && (second.Kind is TokenKind.Name or TokenKind.Number || second.Is("("))
            && second.Text is not ("in" or "has" or "is")
        )
        {
            throw Wording.Unsupported(first.Line, $"'{first.Text}'", "Remove the statement.");
        }
        if (first.Is("-") && second.Is("-"))
            throw Wording.Unsupported(first.Line, "A DNA strand ('--')", "Write its reactions out.");
    }

    /// <summary>Refuses all that is left once declarations, reactions and events are ruled out, unless it defines a name.</summary>
    public static void CheckDefinition(TokenStream tokens)
    {
        var (first, second) = (tokens.Current, tokens.Peek(1));
        if (first.Kind == TokenKind.Number && tokens.HasAhead(token => token.Is("=") || token.Is(":=")))
            throw Wording.Unsupported(
                first.Line,
                "An algebraic rule",
                "Solve it for one name, and write 'name := formula'."
            );
        if (first.Kind != TokenKind.Name && !first.Is("$"))
            throw tokens.Expected("a statement of Antimony (an SBML file would start with '<')");
        if (NotAStatement(second, tokens.Peek(2)) is { } refusal)
            throw refusal;
        if (second.Is("."))
            throw Property(first, tokens.Peek(2));
        if (second.Is("("))
            throw Wording.Unsupported(
                first.Line,
                $"The submodel {Wording.Quote(first.Text)}",
                "Flatten the model first."
            );
        if (second.Is("is"))
            throw Wording.Unsupported(
                first.Line,
                $"Merging {Wording.Quote(first.Text)} with another name by 'is'",
                "Use one name throughout; a display name goes in quotes."
            );
    }

    public static ModelException Property(Token owner, Token property) =>
        Wording.Unsupported(
            owner.Line,
            $"The submodel reference or property {Wording.Quote($"{owner.Text}.{property.Text}")}",
            "Flatten the model, or remove the statement."
        );

    public static ModelException NotAReaction(TokenStream tokens, Token label)
    {
        if (tokens.Current.Kind == TokenKind.Name && tokens.Peek(1).Is("("))
            return Wording.Unsupported(
                label.Line,
                $"The submodel {Wording.Quote(label.Text)}",
                "Flatten the model first."
            );
        return NotAStatement(tokens.Peek(1), tokens.Peek(2))
            ?? Wording.At(
                label.Line,
                $"Expected a reaction such as 'A => B; k*A' or an event such as 'at time > 5: A = 0' after the label {Wording.Quote(label.Text)}."
            );
    }

    private static ModelException? NotAStatement(Token second, Token third)
    {
        return second.Is("-") && third.Is("-")
            ? Wording.Unsupported(second.Line, "A DNA strand ('--')", "Write its reactions out.")
            : null;
    }
}
