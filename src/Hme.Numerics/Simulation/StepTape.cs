using Hme.Numerics.Compilation;
using Hme.Numerics.Equations;
using Hme.Numerics.Model;

namespace Hme.Numerics.Simulation;

/// <summary>What the steps of both samplers share: guarded propensities, the choice of a jump, and the report to the scalar side.</summary>
internal sealed class StepTape
{
    private readonly CompiledSampler sampler;

    public StepTape(CompiledSampler sampler)
    {
        this.sampler = sampler;
        State = new TapeNode[sampler.Variables];
        for (int i = 0; i < State.Length; i++)
            State[i] = Tape.Plane(CompiledSampler.Before, i * CompiledSampler.Lanes);
        Next = (TapeNode[])State.Clone();
        Time = Tape.Plane(CompiledSampler.Before, State.Length * CompiledSampler.Lanes);
        Faulty = Tape.Zero;
    }

    public Tape Tape { get; } = new();

    public TapeNode[] State { get; }

    /// <summary>The variables after the step.</summary>
    public TapeNode[] Next { get; }

    public TapeNode Time { get; }

    /// <summary>Set in the lanes where some law seen so far is not a propensity.</summary>
    public TapeNode Faulty { get; private set; }

    /// <summary>A lane without a path is parked behind a negative horizon.</summary>
    private TapeNode IsRunning => Input(CompiledSampler.Horizon).Above(-1);

    public TapeNode Input(int plane) => Tape.Plane(CompiledSampler.Inputs, plane * CompiledSampler.Lanes);

    public TapeNode Evaluate(Expr formula, TapeNode[] state, TapeNode time) => Tape.Formula(formula, part => part.Op
            == Op.Variable
                ? state[part.Index]
            : part.Op == Op.Time ? time
            : null);

    public TapeNode Present(Reaction reaction)
    {
        var present = Tape.One;
        foreach (var reactant in reaction.Reactants)
        {
            if (sampler.Diffuses || !PropensityExpansion.VanishesWithout(reaction.Law, reactant))
                present &= State[reactant.Species].Above(reactant.Count - 0.5);
        }
        return present;
    }

    /// <summary>The law's value where the reactants are present. A negative one is a fault, unless diffusion may have put the counts between whole numbers.</summary>
    public TapeNode Propensity(int j, TapeNode[] state, TapeNode time, TapeNode present, bool mayDip = false)
    {
        var reaction = sampler.Network.Reactions[j];
        var law = Evaluate(reaction.Law, state, time);
        Tape.Write(Access.Max, CompiledSampler.Flags, 8 * (1 + j), Tape.One.Where(!present & law.Above(0) & IsRunning));
        if (MomentEquations.IsSafe(reaction.Law, sampler.Network.Species.Length))
            return law.Where(present);
        var valid =
            law.Above(mayDip ? double.NegativeInfinity : -Counts.NegativeSlack) & law.Below(double.PositiveInfinity);
        Faulty = Tape.Make(Op.Or, Faulty, present & !valid);
        return law.Where(present & law.Above(0));
    }

    /// <summary>Adds a reaction's change, <paramref name="firings"/> times.</summary>
    public void Fire(int j, TapeNode firings)
    {
        foreach (var term in sampler.ChangeOf(sampler.Network.Reactions[j]))
            Next[term.Species] += term.Count * firings;
    }

    /// <summary>Ends the tape. A lane that is not <paramref name="early"/> has reached its horizon.</summary>
    public Tape Finish(TapeNode time, TapeNode early)
    {
        var changed = sampler.MixedTriggers.Length > 0 ? Tape.One : Tape.Zero;
        for (int e = 0; e < sampler.Network.Events.Length; e++)
        {
            var trigger = Tape.One.Where(Tape.Truth(Evaluate(sampler.Network.Events[e].Trigger, Next, time)));
            changed = Tape.Make(Op.Or, changed, !Tape.Make(Op.Equal, trigger, Input(CompiledSampler.Triggers + e)));
        }
        for (int b = 0; b < sampler.Boxed.Length; b++)
        {
            var count = Next[sampler.Boxed[b]];
            changed = Tape.Make(
                Op.Or,
                changed,
                Tape.Make(
                    Op.Or,
                    Input(sampler.Boxes + (2 * b)).Above(count),
                    count.Above(Input(sampler.Boxes + (2 * b) + 1))
                )
            );
        }
        var status = Tape.Make(Op.If, early, Tape.One.Where(changed), Tape.Constant((int)LaneStatus.Horizon));
        status = Tape.Make(Op.If, Faulty, Tape.Constant((int)LaneStatus.Fault), status);
        for (int i = 0; i < Next.Length; i++)
            Tape.Write(
                Access.Store,
                CompiledSampler.After,
                i * CompiledSampler.Lanes,
                Tape.Make(Op.If, Faulty, State[i], Next[i])
            );
        Tape.Write(Access.Store, CompiledSampler.After, Next.Length * CompiledSampler.Lanes, time);
        Tape.Write(Access.Store, CompiledSampler.Inputs, CompiledSampler.Status * CompiledSampler.Lanes, status);
        Tape.Write(Access.Max, CompiledSampler.Flags, 0, status.Where(IsRunning));
        return Tape;
    }
}
