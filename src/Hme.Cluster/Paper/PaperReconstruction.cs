using Hme.Cluster.Results;
using Hme.Numerics.Reconstruction;

namespace Hme.Cluster.Paper;

/// <summary>The last part of Algorithm 1: the region Ω* at one time, and the joint distribution fitted on it.</summary>
internal sealed class PaperReconstruction
{
    private readonly SlowState[] states;

    public PaperReconstruction(PaperExample example, PaperMethod method, Snapshot solved)
    {
        var table = solved.SlowStates
            ?? throw new SolveException(
                $"By time {NumberText.Exact(solved.Time)} all probability has left Ω. Raise --limit, or take an earlier --time."
            );

        // The table's columns are d, p, the mean of c, and its centred moments from the second up.
        states =
        [
            .. table
                .Rows.Select(row => new SlowState((int)row[0], row[1], row[2], [1, 0, .. row[3..]]))
                .OrderBy(state => state.D),
        ];
        Region = Grow(example, method.Spread);
        var rows = new List<JointRow>();
        foreach (var state in states.Where(state => state.P > 0))
        {
            if (state.D > Region.LastD || Region.Columns[state.D] is not { Count: > 0 } support)
            {
                Unplaced += state.P;
                continue;
            }
            int used = method.Order;
            double[] fit =
                support.Count == 1
                    ? [1]
                    : MaximumEntropy.Fit(state.Mean, state.Central, support.Min, support.Max, out used);
            FallenBack += used < method.Order ? state.P : 0;
            rows.Add(new(state.D, support.Min, Array.ConvertAll(fit, conditional => state.P * conditional)));
        }

        var joint = new JointDistribution(PaperExample.Slow, PaperExample.Fast, [.. rows]);
        Distribution[] marginals =
        [
            Marginal(joint, PaperExample.Slow, 0, 1, 0),
            Marginal(joint, PaperExample.Fast, 0, 0, 1),
            Marginal(joint, "S1", example.Y1, -2, 1),
            Marginal(joint, "S2", example.Y2, 2, -1),
        ];
        Snapshot = new(solved.Time, marginals, joint, table);
    }

    /// <summary>Ω*.</summary>
    public Region Region { get; }

    public Snapshot Snapshot { get; }

    /// <summary>The sum of p(d) over the window.</summary>
    public double Total => states.Sum(state => state.P);

    /// <summary>The probability of the slow states whose moments admit no fit of the full order on Ω*.</summary>
    public double FallenBack { get; }

    /// <summary>The probability of the slow states for which Ω* has no c at all.</summary>
    public double Unplaced { get; }

    /// <summary>Ω* = D* × C* within Ω, where C* is C0 widened by ϵσ(d) for each d that the window has gained.</summary>
    private Region Grow(PaperExample example, double spread)
    {
        Region start = example.Omega0,
            omega = example.Omega;
        var edge = start.Columns[^1];
        int max = start.Columns.Max(column => column.Max);
        foreach (var state in states.Where(state => state.D > start.LastD && state.P > 0))
        {
            double reach = state.Variance > 0 ? spread * Math.Sqrt(state.Variance) : 0;
            int top = (int)Math.Min(edge.Max + reach, omega.Columns[state.D].Max);
            if (top >= omega.Columns[state.D].Min)
                max = Math.Max(max, top);
        }

        // C0 holds c = 0, so the lower end cannot grow.
        return example.Feasible(states[^1].D, 0, max);
    }

    /// <summary>The count offset + perD·d + perC·c: its distribution from the fits, its mean and deviation from the solved moments.</summary>
    private Distribution Marginal(JointDistribution joint, string name, int offset, int perD, int perC)
    {
        var probabilities = new double[1];
        foreach (var (d, c, probability) in joint.Entries)
        {
            int count = (int)(offset + (perD * d) + (perC * c));
            if (count >= probabilities.Length)
                Array.Resize(ref probabilities, count + 1);
            probabilities[count] += probability;
        }
        var held = Array.FindAll(states, state => state.P > 0);
        double total = held.Sum(state => state.P),
            mean = held.Sum(state => state.P * Mean(state)) / total;
        double variance =
            held.Sum(state =>
                state.P * (Math.Pow(Mean(state) - mean, 2) + (perC == 0 ? 0 : perC * perC * state.Variance))
            ) / total;
        return new(name, 0, probabilities, mean, Math.Sqrt(Math.Max(variance, 0)));

        double Mean(SlowState state) => offset + (perD * state.D) + (perC * state.Mean);
    }

    private sealed record SlowState(int D, double P, double Mean, double[] Central)
    {
        /// <summary>Unknown at order 1.</summary>
        public double Variance => Central.Length > 2 ? Central[2] : double.NaN;
    }
}
