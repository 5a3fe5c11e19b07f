using System.Globalization;

namespace Hme.Numerics.Reading;

/// <summary>Evaluates a unit such as "1e-9 mole / (1e-3 litre)", whose words are parted by spaces.</summary>
internal sealed class UnitText(string text, Dictionary<string, string> definitions, int depth = 0)
{
    /// <summary>Real units nest two or three definitions and parentheses, of a few words each.</summary>
    private const int Deepest = 4;
    private const int MostWords = 24;

    private readonly Queue<string> words = new(text.Split(' '));

    public Unit Value => words.Count <= MostWords && Product() is var unit && words.Count == 0 ? unit : Unit.Unknown;

    private static double? Number(string word) =>
        double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) ? value : null;

    private bool Accept(string word) => words.TryPeek(out string? next) && next == word && words.TryDequeue(out _);

    private Unit Product()
    {
        var unit = Power();
        while (words.TryPeek(out string? next) && next is "*" or "/")
            unit *= Power(words.Dequeue() == "/" ? -1 : 1);
        return unit;
    }

    private Unit Power(double sign = 1)
    {
        var unit = Atom();
        if (Accept("^"))
            sign *= (Accept("-") ? -1 : 1) * Atom().Factor;
        return unit.To(sign);
    }

    private Unit Atom()
    {
        if (!words.TryDequeue(out string? word))
            return Unit.Unknown;
        if (word == "(")
            return Product() is var inner && Accept(")") ? inner : Unit.Unknown;
        if (Number(word) is { } factor)
            return (words.TryPeek(out string? next) && Lexer.IsName(next) ? Atom() : Unit.One).Scaled(factor);
        if (definitions.TryGetValue(word, out string? definition))
            return depth < Deepest ? new UnitText(definition, definitions, depth + 1).Value : Unit.Unknown;
        return Unit.Named(
            word == "substance" ? "mole"
            : word == "volume" ? "litre"
            : word
        );
    }
}
