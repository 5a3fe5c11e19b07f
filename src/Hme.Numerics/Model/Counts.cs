using System.Globalization;

namespace Hme.Numerics.Model;

/// <summary>States in molecule counts, as the solver and the simulator check and name them.</summary>
internal static class Counts
{
    public const double NegativeSlack = 1e-12;

    /// <summary>Whether a computed amount is a whole number but for rounding.</summary>
    public static bool IsWhole(double amount, double unit = 1) =>
        Math.Abs(amount - Math.Round(amount)) <= (1e-7 * Math.Min(1, unit)) + (1e-15 * Math.Abs(amount));

    /// <summary>A power of two near what one molecule more adds to a rule's value. Sums in fixed point are taken in this unit.</summary>
    public static double UnitOf(Expr amount, ReactionNetwork network)
    {
        var state = network.InitialState();
        double start = amount.Evaluate(state, 0),
            change = 0;
        for (int molecules = 1; molecules <= 1000 && !(change > 0); molecules *= 10)
        {
            foreach (int variable in amount.Variables())
            {
                state[variable] += molecules;
                change = double.MaxNumber(change, Math.Abs(amount.Evaluate(state, 0) - start));
                state[variable] -= molecules;
            }
        }
        return change is > 0 and < double.PositiveInfinity ? Math.ScaleB(1, Math.ILogB(change)) : 1;
    }

    /// <summary>Whether a law's value is a propensity. Rounding may leave a true zero slightly negative.</summary>
    public static bool IsPropensity(double value) => value is > -NegativeSlack and < double.PositiveInfinity;

    public static string BadPropensity(ReactionNetwork network, Reaction reaction, double[] state, double time)
    {
        var where = new List<string>();
        foreach (int variable in reaction.Law.Variables())
            where.Add(
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"{network.Names.Short(network.VariableName(variable))} = {state[variable]:G9}"
                )
            );
        where.Add(string.Create(CultureInfo.InvariantCulture, $"time {time:G6}"));
        double value = reaction.Law.Evaluate(state, time);
        string kind =
            double.IsNaN(value) ? "not a number"
            : value > 0 ? "infinite"
            : string.Create(CultureInfo.InvariantCulture, $"negative ({value:G6})");
        return $"The propensity of reaction {network.Names.Quote(reaction.Name)} is {kind} at {string.Join(", ", where)}.";
    }
}
