using Hme.Numerics.Reading;

namespace Hme.Numerics;

/// <summary>Builds a network in code. Equations and laws are written as in Antimony, and names may be added in any order.</summary>
/// <example>
/// <code>
/// var network = new NetworkBuilder()
///     .AddSpecies("A", 50).AddSpecies("B", 0).AddParameter("k", 0.01)
///     .AddReaction("bind", "2 A => B", "k*A*(A-1)/2")
///     .Build();
/// </code>
/// </example>
public sealed class NetworkBuilder
{
    private readonly ModelDescription model = new() { Name = "model", HasNamedConstants = true };

    /// <summary>Adds a species.</summary>
    /// <param name="name">Its identifier.</param>
    /// <param name="count">Its number of molecules at time 0.</param>
    /// <exception cref="ModelException">The name is taken or is not an identifier.</exception>
    public NetworkBuilder AddSpecies(string name, long count) => Add(name, SymbolKind.Species, count);

    /// <summary>Adds a constant for laws to use.</summary>
    /// <param name="name">Its identifier.</param>
    /// <param name="value">Its value.</param>
    /// <exception cref="ModelException">The name is taken or is not an identifier.</exception>
    public NetworkBuilder AddParameter(string name, double value) => Add(name, SymbolKind.Parameter, value);

    /// <summary>Adds a reaction.</summary>
    /// <param name="name">Its identifier.</param>
    /// <param name="equation">Such as <c>2 A + B => C</c>. Either side may be empty; <c>-></c> marks the reaction reversible.</param>
    /// <param name="law">The propensity, exactly as written, such as <c>k*A*(A-1)*B</c>.</param>
    /// <exception cref="ModelException">The name is taken or is not an identifier, or a text cannot be parsed.</exception>
    public NetworkBuilder AddReaction(string name, string equation, string law)
    {
        CheckName(name);
        ArgumentNullException.ThrowIfNull(equation);
        ArgumentNullException.ThrowIfNull(law);
        var reaction = new ReactionDescription(name, 0);
        try
        {
            var tokens = TokenStream.Fragment(equation);
            EquationParser.Parse(tokens, reaction);
            tokens.ExpectEndOfText();
            reaction.Law = FormulaParser.ParseText(law);
        }
        catch (ModelException problem)
        {
            throw new ModelException($"Reaction {Wording.Quote(name)}: {problem.Message}", problem);
        }
        model.AddReaction(reaction);
        return this;
    }

    /// <summary>Makes the network. The builder can be added to and built again.</summary>
    /// <exception cref="ModelException">A name is used but was not added, or a value cannot be used.</exception>
    public ReactionNetwork Build() => Lowering.Lower(model.Copy(), new LoadOptions());

    private NetworkBuilder Add(string name, SymbolKind kind, double value)
    {
        CheckName(name);
        model.Add(new Symbol(name, kind, 0) { Initial = Formula.Constant(value, 0) });
        return this;
    }

    private static void CheckName(string name)
    {
        ArgumentNullException.ThrowIfNull(name);
        if (!Lexer.IsName(name) || name == "time")
            throw new ModelException(
                $"{Wording.Quote(name)} cannot be a name. Use letters, digits and '_', start with a letter or '_', and avoid 'time'."
            );
    }
}
