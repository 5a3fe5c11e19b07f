namespace Hme.Numerics.Reading;

/// <summary>Tells the species that reactions change from the catalysts and the bystanders, before any formula is resolved.</summary>
internal static class ReactedSpecies
{
    /// <summary>The names with a net change in some reaction. A stoichiometry that is no plain number counts as one.</summary>
    public static HashSet<string> Of(ModelDescription model)
    {
        var changed = new HashSet<string>();
        foreach (var reaction in model.Reactions)
        {
            var net = new Dictionary<string, double>();
            foreach (var reactant in reaction.Reactants)
                net[reactant.Species] = net.GetValueOrDefault(reactant.Species) - Plain(reactant.Stoichiometry);
            foreach (var product in reaction.Products)
                net[product.Species] = net.GetValueOrDefault(product.Species) + Plain(product.Stoichiometry);
            foreach (var (name, change) in net)
            {
                if (change != 0)
                    changed.Add(name);
            }
        }
        return changed;
    }

    private static double Plain(Formula stoichiometry) =>
        stoichiometry.Kind == FormulaKind.Number ? stoichiometry.Value : double.NaN;
}
