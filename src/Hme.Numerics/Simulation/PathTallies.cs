using Hme.Numerics.Model;

namespace Hme.Numerics.Simulation;

/// <summary>The reported quantities' tallies at every output time.</summary>
internal sealed class PathTallies
{
    private readonly CompiledSampler sampler;
    private readonly Expr[] quantities;
    private readonly Tally[][] tallies;
    private readonly Dictionary<long, Tally>[] joint;
    private readonly double[] counts;

    public PathTallies(CompiledSampler sampler)
    {
        var (network, problem) = (sampler.Network, sampler.Problem);
        (this.sampler, counts) = (sampler, new double[sampler.Variables]);
        quantities = Array.ConvertAll(problem.Reported, name =>
            Array.Find(network.Derived, d => d.Name == name)?.Amount ?? Expr.Variable(network.IndexOf(name))
        );
        (tallies, joint) = (
            new Tally[problem.Times.Length][],
            new Dictionary<long, Tally>[problem.Joint.Length == 0 ? 0 : problem.Times.Length]
        );
        var (initial, units) = (
            network.InitialState(),
            Array.ConvertAll(quantities, quantity => Counts.UnitOf(quantity, network))
        );
        for (int t = 0; t < tallies.Length; t++)
        {
            tallies[t] = new Tally[quantities.Length];
            for (int q = 0; q < quantities.Length; q++)
                tallies[t][q] = new(
                    problem.Reported[q],
                    quantities[q].Evaluate(initial, 0) is var centre && double.IsFinite(centre) ? centre : 0,
                    units[q]
                );
        }
        for (int t = 0; t < joint.Length; t++)
            joint[t] = [];
    }

    /// <summary>The number of paths that reached the last time.</summary>
    public long Paths => tallies[^1][0].Count;

    /// <summary>Counts that diffused are rounded to the nearest count.</summary>
    public void Add(int output, double[] state)
    {
        for (int i = 0; i < counts.Length; i++)
            counts[i] =
                i < sampler.Network.Species.Length || i >= sampler.Network.VariableCount
                    ? Math.Max(0, Math.Round(state[i]))
                    : state[i];
        for (int q = 0; q < quantities.Length; q++)
            tallies[output][q].Add(quantities[q].Evaluate(counts, sampler.Problem.Times[output]));
        if (joint.Length > 0)
            Row(output, (long)counts[sampler.VariableOf(sampler.Problem.Joint[0])])
                .Add(counts[sampler.VariableOf(sampler.Problem.Joint[1])]);
    }

    public void Add(PathTallies other)
    {
        for (int t = 0; t < tallies.Length; t++)
        {
            for (int q = 0; q < quantities.Length; q++)
                tallies[t][q].Add(other.tallies[t][q]);
        }
        for (int t = 0; t < joint.Length; t++)
        {
            foreach (var (first, row) in other.joint[t])
                Row(t, first).Add(row);
        }
    }

    public Snapshot[] Snapshots()
    {
        var snapshots = new Snapshot[tallies.Length];
        for (int t = 0; t < snapshots.Length; t++)
            snapshots[t] = new(
                sampler.Problem.Times[t],
                Array.ConvertAll(tallies[t], tally => tally.ToDistribution(tally.Count)),
                joint.Length > 0 ? Joint(t) : null
            );
        return snapshots;
    }

    private Tally Row(int output, long first) =>
        joint[output].TryGetValue(first, out var row) ? row : joint[output][first] = new(sampler.Problem.Joint[1]);

    private JointDistribution Joint(int output)
    {
        var rows = new List<JointRow>();
        foreach (var (first, tally) in joint[output])
        {
            var row = tally.ToDistribution(tallies[output][0].Count);
            rows.Add(new(first, row.Min, row.Probabilities));
        }
        rows.Sort((a, b) => a.First.CompareTo(b.First));
        return new(sampler.Problem.Joint[0], sampler.Problem.Joint[1], [.. rows]);
    }
}
