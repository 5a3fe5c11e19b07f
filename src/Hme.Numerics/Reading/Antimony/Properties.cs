namespace Hme.Numerics.Reading;

/// <summary>Statements such as "S.position = {1, 2}" and "k.stdev = 0.1", which place a name in a drawing or describe its uncertainty.</summary>
internal static class Properties
{
    private static readonly HashSet<string> Words = new(
        (
            "layout autolayout position pos x y size width height color fillColor lineColor strokeColor borderColor fontColor "
            + "lineWidth strokeWidth borderWidth lineThickness font fontSize fontStyle fontWeight shape "
            + "start end species_end species_pos reaction_end rxn_end b1 b2 basePoint1 basePoint2 "
            + "coefficientOfVariation kurtosis mean median mode sampleSize skewness standardDeviation stdev standardError variance "
            + "confidenceInterval credibleInterval interquartileRange range distribution externalParameter"
        ).Split(' '),
        StringComparer.OrdinalIgnoreCase
    );

    /// <summary>Skips such a statement if one is next. Any other dotted name could be meant to set a value.</summary>
    public static bool Skip(TokenStream tokens)
    {
        if (tokens.Current.Kind != TokenKind.Name || !tokens.Peek(1).Is("."))
            return false;
        int sign = 2;
        while (!tokens.Peek(sign).EndsStatement && !tokens.Peek(sign).Is("=") && !tokens.Peek(sign).Is("is"))
            sign++;
        if (
            tokens.Peek(sign).EndsStatement
            || !(tokens.Peek(2).Text is "layout" or "autolayout" || Words.Contains(tokens.Peek(sign - 1).Text))
        )
            return false;
        for (
            int open = 0;
            tokens.Current.Kind != TokenKind.End && (open > 0 || !tokens.Current.EndsStatement);
            tokens.Next()
        )
        {
            if (tokens.Current.Is(";"))
                throw tokens.Expected("'}'");
            open +=
                tokens.Current.Is("{") ? 1
                : tokens.Current.Is("}") ? -1
                : 0;
            if (open > 0 && tokens.Peek(1).Kind == TokenKind.End)
                throw tokens.Expected("'}'");
        }
        return true;
    }
}
