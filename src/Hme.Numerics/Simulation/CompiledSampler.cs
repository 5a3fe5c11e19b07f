using Hme.Numerics.Compilation;
using Hme.Numerics.Model;

namespace Hme.Numerics.Simulation;

/// <summary>What a lane needs from the scalar side after a step.</summary>
internal enum LaneStatus
{
    None,

    /// <summary>A trigger changed, or the counts left the box in which the bounds hold.</summary>
    Changed,

    /// <summary>The path reached its horizon.</summary>
    Horizon,

    /// <summary>A law is not a propensity.</summary>
    Fault,
}

/// <summary>A network's paths as generated code that takes one step in every lane, and the places of that code's planes.</summary>
internal sealed class CompiledSampler
{
    public const int Lanes = 32;

    /// <summary>The buffers: the variables and the time before a step, the same after it, the other planes, and maxima over lanes.</summary>
    public const int Before = 0,
        After = 1,
        Inputs = 2,
        Flags = 3;

    /// <summary>The first planes of the inputs.</summary>
    public const int Horizon = 0,
        Status = 1,
        Uniform = 2,
        Exponential = 3,
        Triggers = 4;

    public CompiledSampler(Problem problem, SimulateOptions options)
    {
        (Problem, Options) = (problem, options);
        Timeline = Timeline.Of(Network, problem.End);
        MixedTriggers = Array.FindAll(Array.ConvertAll(Network.Events, e => e.Trigger), Timeline.MixesTimeAndCounts);
        Thinned = Array.ConvertAll(
            Array.FindAll(Network.Reactions, r => !Diffuses && DriftsInTime(r.Law)),
            ThinnedLaw.Of
        );
        Boxed =
            Thinned.Length == 0
                ? []
                :
                [
                    .. Thinned
                        .SelectMany(law =>
                            law.Reaction.Law.Variables().Concat(law.Reaction.Reactants.Select(term => term.Species))
                        )
                        .Where(i => i < Network.Species.Length)
                        .Distinct(),
                ];
        IsBoxTight = Array.ConvertAll(Boxed, i => Array.Exists(Thinned, law => law.Drifting.Reads(i)));
        Step = new(Diffuses ? JumpDiffusionStep.Write(this) : ExactStep.Write(this), VectorSet.Widest);
    }

    public Problem Problem { get; }

    public SimulateOptions Options { get; }

    public ReactionNetwork Network => Problem.Network;

    public bool Diffuses => Options.Method == SimulationMethod.JumpDiffusion;

    /// <summary>The reactions whose firings are counted, in variables after the network's own.</summary>
    public string[] Counters => Problem.Counters;

    public Timeline Timeline { get; }

    /// <summary>Triggers that compare time with counts. Their switch times are found again after every jump.</summary>
    public Expr[] MixedTriggers { get; }

    /// <summary>Reactions whose laws drift between switches. They fire by thinning, against a bound that holds in a box of counts and times.</summary>
    public ThinnedLaw[] Thinned { get; }

    /// <summary>The species that those reactions read or need.</summary>
    public int[] Boxed { get; }

    /// <summary>For each of those, whether a bound depends on it. The box of another only says when to judge the wasted trials anew.</summary>
    public bool[] IsBoxTight { get; }

    public VectorLoop Step { get; }

    /// <summary>The number of variables, and the plane of the time.</summary>
    public int Variables => Network.VariableCount + Counters.Length;

    public int Bounds => Triggers + Network.Events.Length;

    /// <summary>The lower and upper end for each boxed species.</summary>
    public int Boxes => Bounds + Thinned.Length;

    public int Normals => Boxes + (2 * Boxed.Length);

    public int InputCount => Normals + (Diffuses ? (Network.Reactions.Length + 1) & ~1 : 0);

    public static bool DriftsInTime(Expr formula) =>
        formula.Op == Op.Time
        || (
            formula.ReadsTime
            && (formula.ReadsVariables || !formula.Op.IsStep())
            && Array.Exists(formula.Args, DriftsInTime)
        );

    /// <summary>The variable that holds a species' count or a reaction's firings.</summary>
    public int VariableOf(string name) =>
        Network.IndexOf(name) is >= 0 and var species ? species : Network.VariableCount + Array.IndexOf(Counters, name);

    public Term[] ChangeOf(Reaction reaction) =>
        Array.IndexOf(Counters, reaction.Name) < 0
            ? reaction.Change
            : [.. reaction.Change, new(VariableOf(reaction.Name), 1)];
}
