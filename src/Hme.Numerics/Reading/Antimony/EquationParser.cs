namespace Hme.Numerics.Reading;

/// <summary>Parses a chemical equation such as "2 A + $B -> C".</summary>
internal static class EquationParser
{
    public static bool IsArrow(Token token) => token.Is("->") || token.Is("=>");

    public static void Parse(TokenStream tokens, ReactionDescription reaction)
    {
        if (!IsArrow(tokens.Current))
            Side(tokens, reaction.Reactants);
        if (!IsArrow(tokens.Current))
            throw tokens.Expected("'+', or the arrow '=>' (one-way) or '->' (reversible)");
        reaction.Reversible = tokens.Next().Is("->");
        if (!tokens.Current.EndsStatement)
            Side(tokens, reaction.Products);
    }

    private static void Side(TokenStream tokens, List<Participant> side)
    {
        do
        {
            double count = tokens.Current.Kind == TokenKind.Number ? tokens.Next().Value : 1;
            bool boundary = tokens.Accept("$");
            var name = tokens.ExpectName("a species (for none, leave that side of the arrow empty)");
            if (tokens.Current.Is("."))
                throw Wording.Unsupported(
                    name.Line,
                    $"The submodel reference {Wording.Quote($"{name.Text}.{tokens.Peek(1).Text}")}",
                    "Flatten the model first."
                );
            if (tokens.Current.Kind == TokenKind.Name || tokens.Current.Is("$"))
            {
                throw Wording.Unsupported(
                    name.Line,
                    $"The named stoichiometry in {Wording.Quote($"{name.Text} {tokens.Current.Text}")}",
                    "Write a number, or add the missing '+' or ';'."
                );
            }
            side.Add(new Participant(name.Text, Formula.Constant(count, name.Line), name.Line, boundary));
        } while (tokens.Accept("+"));
    }
}
