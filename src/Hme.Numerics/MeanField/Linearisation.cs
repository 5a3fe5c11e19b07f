using Hme.Numerics.Model;
using Hme.Numerics.Sparse;

namespace Hme.Numerics.MeanField;

/// <summary>A network's laws with their first and second derivatives by the counts.</summary>
internal sealed class Linearisation
{
    public Linearisation(ReactionNetwork network)
    {
        Reactions = network.Reactions;
        Species = network.Species.Length;
        Reads = Array.ConvertAll(Reactions, r => r.Law.Variables());
        Slopes = new Expr[Reactions.Length][];
        Curvatures = new Expr[Reactions.Length][][];
        for (int j = 0; j < Reactions.Length; j++)
        {
            int[] reads = Reads[j];
            Expr[] Gradient(Expr formula) => Array.ConvertAll(reads, i => formula.Derivative(Expr.Variable(i)));
            Slopes[j] = Gradient(Reactions[j].Law);
            Curvatures[j] = Array.ConvertAll(Slopes[j], Gradient);
            Work += 3.0 * Reactions[j].Law.Size;
        }
    }

    public Reaction[] Reactions { get; }

    public int Species { get; }

    /// <summary>The species that each law reads. The derivatives are by these, in this order.</summary>
    public int[][] Reads { get; }

    public Expr[][] Slopes { get; }

    public Expr[][][] Curvatures { get; }

    /// <summary>The work of evaluating all laws once.</summary>
    public double Work { get; }

    /// <summary>A value that is not a number, as a derivative may be where a count is 0, counts as 0.</summary>
    public static double Finite(Expr formula, double[] state, double time) =>
        formula.Evaluate(state, time) is var value && double.IsFinite(value) ? value : 0;

    public double[] Drift(double[] state, double time)
    {
        var drift = new double[Species];
        foreach (var reaction in Reactions)
        {
            double rate = Finite(reaction.Law, state, time);
            foreach (var term in reaction.Change)
                drift[term.Species] += term.Count * rate;
        }
        return drift;
    }

    public SmallMatrix Jacobian(double[] state, double time)
    {
        var jacobian = new SmallMatrix(Species);
        for (int j = 0; j < Reactions.Length; j++)
        {
            for (int k = 0; k < Reads[j].Length; k++)
            {
                double slope = Finite(Slopes[j][k], state, time);
                foreach (var term in Reactions[j].Change)
                    jacobian[term.Species, Reads[j][k]] += term.Count * slope;
            }
        }
        return jacobian;
    }

    /// <summary>Σ a_j v_j v_jᵀ.</summary>
    public SmallMatrix Diffusion(double[] state, double time)
    {
        var diffusion = new SmallMatrix(Species);
        foreach (var reaction in Reactions)
        {
            double rate = Math.Max(0, Finite(reaction.Law, state, time));
            foreach (var a in reaction.Change)
            {
                foreach (var b in reaction.Change)
                    diffusion[a.Species, b.Species] += rate * a.Count * b.Count;
            }
        }
        return diffusion;
    }

    /// <summary>What the laws' curvature adds to the mean drift: Σ v_j tr(H_j C) / 2.</summary>
    public double[] CurvatureDrift(double[] state, double time, SmallMatrix covariance)
    {
        var drift = new double[Species];
        for (int j = 0; j < Reactions.Length; j++)
        {
            double trace = 0;
            for (int a = 0; a < Reads[j].Length; a++)
            {
                for (int b = 0; b < Reads[j].Length; b++)
                    trace += Finite(Curvatures[j][a][b], state, time) * covariance[Reads[j][a], Reads[j][b]];
            }
            foreach (var term in Reactions[j].Change)
                drift[term.Species] += term.Count * trace / 2;
        }
        return drift;
    }
}
