using Hme.Numerics.Model;
using Hme.Numerics.Sparse;

namespace Hme.Numerics.MeanField;

/// <summary>
/// The deterministic rate equations dx/dt = Σ v_j a_j(x), with the clock held and no events. They never give an answer:
/// they show where a network can settle, and how soon.
/// </summary>
/// <param name="network">The model.</param>
/// <param name="time">When the laws are read.</param>
/// <param name="held">The species that do not move.</param>
/// <param name="work">The budget.</param>
internal sealed class RateEquations(ReactionNetwork network, double time, bool[] held, WorkMeter work)
{
    private const double RelativeTolerance = 0.01;
    private const double AbsoluteTolerance = 0.01;

    /// <summary>A trajectory that needs more steps goes on moving, as on a limit cycle.</summary>
    private const int MaxSteps = 1500;

    /// <summary>In more relaxation times than this, rounding would move the conserved totals.</summary>
    private const double Horizon = 1e12;

    private const double LargestCount = 1e18;

    /// <summary>Makes the two-stage Rosenbrock method of Verwer and others (1999) L-stable.</summary>
    private static readonly double Gamma = 1 + (1 / Math.Sqrt(2));

    private readonly int[][] reads = Array.ConvertAll(network.Reactions, Reads);
    private readonly Term[][] gates = Array.ConvertAll(network.Reactions, r =>
        Array.FindAll(r.Reactants, term => MissingReactants.CanBeBlocked(r, term))
    );

    public ReactionNetwork Network { get; } = network;

    public double Time { get; } = time;

    public bool[] Held { get; } = held;

    public WorkMeter Work { get; } = work;

    public double TotalRate(double[] state)
    {
        double total = 0;
        for (int j = 0; j < gates.Length; j++)
            total += Rate(j, state);
        return total;
    }

    /// <summary>Follows a state until it settles, grows without bound, or is seen to go on moving.</summary>
    public Trajectory Follow(double[] start)
    {
        var trajectory = new Trajectory(start);
        double[] x = start;
        double now = 0;
        double step = 0;
        for (int steps = 0; steps < MaxSteps; steps++)
        {
            Work.Spend(500 + (150.0 * gates.Length) + (0.4 * Math.Pow(x.Length, 3)));
            var jacobian = Jacobian(x);
            double[] slope = Slope(x);
            double fastest = FastestRate(jacobian);
            for (int i = 0; i < x.Length; i++)
                fastest = Math.Max(fastest, Math.Abs(slope[i]) / (1 + Math.Abs(start[i])) / Horizon);
            trajectory.FastestRate = Math.Max(trajectory.FastestRate, fastest);
            if (fastest == 0 || now * fastest > Horizon || !Array.TrueForAll(x, count => count < LargestCount))
                return trajectory.Finish(isMoving: false);
            step = step > 0 ? step : 0.01 / Math.Max(fastest, jacobian.LargestMagnitude);
            var (next, error) = Step(x, slope, jacobian, step);
            if (error <= 1)
                trajectory.Add(now += step, x = next);
            step *= double.IsNaN(error) ? 0.1 : Math.Clamp(0.8 / Math.Sqrt(error), 0.1, 6);
        }
        return trajectory.Finish(isMoving: true);
    }

    /// <summary>An entry off the diagonal is a rate only as part of a loop; otherwise it just converts one count into another.</summary>
    private static double FastestRate(SmallMatrix jacobian)
    {
        double fastest = 0;
        for (int i = 0; i < jacobian.Size; i++)
        {
            for (int k = 0; k <= i; k++)
                fastest = Math.Max(fastest, Math.Sqrt(Math.Abs(jacobian[i, k] * jacobian[k, i])));
        }
        return fastest;
    }

    private static int[] Reads(Reaction reaction)
    {
        var read = reaction.Law;
        foreach (var reactant in reaction.Reactants)
            read += Expr.Variable(reactant.Species);
        return read.Variables();
    }

    /// <summary>A reaction whose law does not see its reactant run out fades with the last molecule.</summary>
    private double Rate(int reaction, double[] state)
    {
        double rate = Network.Reactions[reaction].Law.Evaluate(state, Time);
        foreach (var gate in gates[reaction])
            rate *= Math.Clamp(state[gate.Species] / gate.Count, 0, 1);
        return rate is > 0 and < double.PositiveInfinity ? rate : 0;
    }

    public double[] Slope(double[] state)
    {
        var slope = new double[state.Length];
        for (int j = 0; j < gates.Length; j++)
        {
            double rate = Rate(j, state);
            foreach (var term in Network.Reactions[j].Change)
                slope[term.Species] += Held[term.Species] ? 0 : term.Count * rate;
        }
        return slope;
    }

    /// <summary>Differences are taken reaction by reaction, so that the matrix keeps every conservation law.</summary>
    public SmallMatrix Jacobian(double[] state)
    {
        var jacobian = new SmallMatrix(state.Length);
        for (int j = 0; j < gates.Length; j++)
        {
            double rate = Rate(j, state);
            foreach (int read in reads[j])
            {
                double count = state[read];
                state[read] += 1e-7 * (1 + count);
                double slope = Held[read] ? 0 : (Rate(j, state) - rate) / (state[read] - count);
                state[read] = count;
                foreach (var term in Network.Reactions[j].Change)
                    jacobian[term.Species, read] += Held[term.Species] ? 0 : term.Count * slope;
            }
        }
        return jacobian;
    }

    private (double[] Next, double Error) Step(double[] x, double[] slope, SmallMatrix jacobian, double step)
    {
        var inverse = jacobian.Times(-Gamma * step).AddIdentity(1).Solve(new SmallMatrix(x.Length).AddIdentity(1));
        double[] first = inverse.Times(slope);
        var next = new double[x.Length];
        for (int i = 0; i < x.Length; i++)
            next[i] = Math.Max(0, x[i] + (step * first[i]));
        double[] second = Slope(next);
        Vectors.AddScaled(second, -2, first);
        second = inverse.Times(second);
        double error = 0;
        for (int i = 0; i < x.Length; i++)
        {
            double scale = AbsoluteTolerance + (RelativeTolerance * x[i]);
            double value = x[i] + (step * ((1.5 * first[i]) + (0.5 * second[i])));
            error = Math.Max(error, Math.Abs(0.5 * step * (first[i] + second[i])) / scale);

            // A long implicit step would damp a small count that really grows, or take it below zero.
            if (x[i] > 0 && jacobian[i, i] > 0 && slope[i] > 0.5 * jacobian[i, i] * x[i])
                error = Math.Max(error, 3 * step * jacobian[i, i]);
            error = Math.Max(error, -value / (1e-4 * scale));
            next[i] = Math.Max(0, value);
        }
        return (next, error);
    }
}
