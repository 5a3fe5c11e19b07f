using Hme.Numerics;
using Hme.Numerics.Integration;

namespace Hme.Checks;

/// <summary>The chemical master equation by uniformization on the reachable states below a cap: slow, plain, and independent of the solver.</summary>
internal static class ExactMaster
{
    /// <summary>Each species' distribution at one time. The cap must cost less than 1e-10 of the probability.</summary>
    public static Distribution[] Solve(ReactionNetwork network, double time, int cap)
    {
        List<GridIndex> states = [new([.. network.Species.Select(s => (int)s.Initial)])];
        var index = new Dictionary<GridIndex, int> { [states[0]] = 0 };
        var jumps = new List<(int From, int To, double Rate)>();
        for (int i = 0; i < states.Count; i++)
        {
            double[] counts = [.. states[i].Coordinates.Select(n => (double)n)];
            foreach (var reaction in network.Reactions.Where(r => r.CanFire(counts) && r.Law.Evaluate(counts, 0) > 0))
            {
                var next = new GridIndex([
                    .. states[i].Coordinates.Select((n, species) => n + reaction.ChangeOf(species)),
                ]);
                if (next.Coordinates.Max() <= cap && index.TryAdd(next, states.Count))
                    states.Add(next);
                jumps.Add((i, index.GetValueOrDefault(next, -1), reaction.Law.Evaluate(counts, 0)));
            }
        }

        double rate = jumps.GroupBy(jump => jump.From).Select(group => group.Sum(jump => jump.Rate)).Append(1).Max();
        var (p, result) = (new double[states.Count], new double[states.Count]);
        p[0] = 1;
        for (int n = 0; n < (rate * time) + (9 * Math.Sqrt(rate * time)) + 20; n++)
        {
            double weight = MathNet.Numerics.Distributions.Poisson.PMF(rate * time, n);
            var next = (double[])p.Clone();
            foreach (var (from, to, a) in jumps)
            {
                next[from] -= p[from] * a / rate;
                if (to >= 0)
                    next[to] += p[from] * a / rate;
            }
            for (int i = 0; i < p.Length; i++)
                result[i] += weight * p[i];
            p = next;
        }
        if (result.Sum() < 1 - 1e-10)
            throw new InvalidOperationException($"The cap of {cap} loses {1 - result.Sum()}.");
        return
        [
            .. network.Species.Select(
                (species, s) =>
                {
                    var marginal = new double[cap + 1];
                    for (int i = 0; i < result.Length; i++)
                        marginal[states[i].Coordinates[s]] += result[i];
                    return Distributions.Of(species.Name, marginal);
                }
            ),
        ];
    }
}
