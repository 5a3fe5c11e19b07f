namespace Hme.Numerics.Refinement;

/// <summary>Passes the labels that served one solve on to a solve with nearby values. They are still checked there like any other.</summary>
/// <param name="earlier">Gives the earlier solve's labels. It is called only if labels are needed.</param>
internal sealed class LabelHints(Func<List<Label>>? earlier)
{
    public List<Label> Earlier => earlier?.Invoke() ?? [];

    /// <summary>The labels of this solve's answer.</summary>
    public List<Label> Chosen { get; } = [];
}
