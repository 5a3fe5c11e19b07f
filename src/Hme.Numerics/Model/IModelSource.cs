namespace Hme.Numerics.Model;

/// <summary>The model that a network was made from. Its members serve those of the same name in <see cref="ReactionNetwork"/>.</summary>
internal interface IModelSource
{
    FreeParameter[] Free { get; }

    Dictionary<string, double> ParameterValues();

    ReactionNetwork WithValues(IReadOnlyDictionary<string, double> values);

    ReactionNetwork WithFree(IReadOnlyList<string> names);

    Expr ParseFormula(string text);

    void CheckRule(string name);
}
