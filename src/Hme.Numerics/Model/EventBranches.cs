namespace Hme.Numerics.Model;

/// <summary>Where events take a state. Without a state, this is probability that is not followed, or the model's fault.</summary>
internal sealed record EventOutcome(double[]? State, double Probability, string? Fault = null);

/// <summary>Lists every way in which the events of one instant can end, by firing them once for each sequence of draws.</summary>
internal sealed class EventBranches
{
    /// <summary>Less likely outcomes are below the rounding error of a total probability.</summary>
    public const double Negligible = 1e-18;

    /// <summary>A draw with a larger variance has millions of outcomes.</summary>
    private const double LargestVariance = 1e10;

    /// <summary>For each draw of the present sequence, its table and the place chosen in it.</summary>
    private readonly List<(DrawTable Table, int Place)> choices = [];
    private readonly double least;
    private int made;
    private double probability;
    private double lost;

    private EventBranches(double least) => this.least = least;

    /// <summary>
    /// The outcomes, one at a time; several may share a state. The tails of a draw in which the whole sequence is about
    /// as unlikely as <paramref name="least"/> are left out, and come last as one outcome without a state.
    /// </summary>
    public static IEnumerable<EventOutcome> Of(
        ReactionNetwork network,
        double[] state,
        bool[] triggers,
        double time,
        double least = Negligible
    )
    {
        var branches = new EventBranches(least);
        Func<Draw, double> choose = branches.Choose;
        do
        {
            branches.made = 0;
            branches.probability = 1;
            double[] after = [.. state];
            string? fault = EventCascade.Fire(network, after, [.. triggers], time, choose);
            yield return new(fault is null ? after : null, branches.probability, fault);
        } while (branches.MoveOn());
        if (branches.lost > 0)
            yield return new(null, branches.lost);
    }

    private double Choose(Draw draw)
    {
        if (made == choices.Count)
        {
            if (draw.Variance > LargestVariance)
                throw new ModelException($"The draw {draw} has too many outcomes to list. Use --method simulation.")
                {
                    IsSizeLimit = true,
                };
            choices.Add((draw.Tabulate(least / probability), 0));
            lost += probability * choices[^1].Table.Tails;
        }
        var (table, place) = choices[made++];
        probability *= table.Probabilities[place];
        return table.First + place;
    }

    private bool MoveOn()
    {
        while (choices is [.., var (table, place)])
        {
            choices.RemoveAt(choices.Count - 1);
            if (place + 1 == table.Probabilities.Length)
                continue;
            choices.Add((table, place + 1));
            return true;
        }
        return false;
    }
}
