namespace Hme.Cluster.Results;

/// <summary>The order in which people are shown the species: as --species lists them, or else the widest distribution first.</summary>
internal static class SpeciesOrder
{
    /// <param name="widths">Each reported species' largest standard deviation.</param>
    /// <param name="inputs">The command line.</param>
    /// <returns>The species' places.</returns>
    public static int[] Of(double[] widths, RunInputs inputs)
    {
        bool isGiven = Array.IndexOf(inputs.Arguments, "--species") >= 0;
        var order = new int[widths.Length];

        // Insertion keeps the model's order among equals, such as the two states of a promoter.
        const double Wider = 1 + 1e-6;
        for (int species = 0; species < order.Length; species++)
        {
            int place = species;
            for (; !isGiven && place > 0 && widths[species] > Wider * widths[order[place - 1]]; place--)
                order[place] = order[place - 1];
            order[place] = species;
        }
        return order;
    }

    public static void Widen(double[] widths, IReadOnlyList<Distribution> marginals)
    {
        for (int i = 0; i < widths.Length; i++)
        {
            if (marginals[i].StandardDeviation > widths[i])
                widths[i] = marginals[i].StandardDeviation;
        }
    }
}
