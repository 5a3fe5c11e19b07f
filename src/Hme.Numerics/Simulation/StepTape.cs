using Hme.Numerics.Compilation;
using Hme.Numerics.Equations;
using Hme.Numerics.Model;

namespace Hme.Numerics.Simulation;

/// <summary>What the steps of both samplers share: guarded propensities, the choice of a jump, and the report to the scalar side.</summary>
internal sealed class StepTape
{
    private readonly Process process;

    public StepTape(Process process)
    {
        this.process = process;
        State = new Node[process.Variables];
        for (int i = 0; i < State.Length; i++)
            State[i] = Tape.Plane(Process.Before, i * Process.Lanes);
        Next = (Node[])State.Clone();
        Time = Tape.Plane(Process.Before, State.Length * Process.Lanes);
        Faulty = Tape.Zero;
    }

    public Tape Tape { get; } = new();

    public Node[] State { get; }

    /// <summary>The variables after the step.</summary>
    public Node[] Next { get; }

    public Node Time { get; }

    /// <summary>Set in the lanes where some law seen so far is not a propensity.</summary>
    public Node Faulty { get; private set; }

    /// <summary>A lane without a path is parked behind a negative horizon.</summary>
    private Node IsRunning => Input(Process.Horizon).Above(-1);

    public Node Input(int plane) => Tape.Plane(Process.Inputs, plane * Process.Lanes);

    public Node Evaluate(Expr formula, Node[] state, Node time) => Tape.Formula(formula, part => part.Op == Op.Variable
                ? state[part.Index]
            : part.Op == Op.Time ? time
            : null);

    public Node Present(Reaction reaction)
    {
        var present = Tape.One;
        foreach (var reactant in reaction.Reactants)
        {
            if (process.Diffuses || !Propensities.VanishesWithout(reaction.Law, reactant))
                present &= State[reactant.Species].Above(reactant.Count - 0.5);
        }
        return present;
    }

    /// <summary>The law's value where the reactants are present. A negative one is a fault, unless diffusion may have put the counts between whole numbers.</summary>
    public Node Propensity(int j, Node[] state, Node time, Node present, bool mayDip = false)
    {
        var reaction = process.Network.Reactions[j];
        var law = Evaluate(reaction.Law, state, time);
        Tape.Write(Access.Max, Process.Flags, 8 * (1 + j), Tape.One.Where(!present & law.Above(0) & IsRunning));
        if (MomentEquations.IsSafe(reaction.Law, process.Network.Species.Length))
            return law.Where(present);
        var valid =
            law.Above(mayDip ? double.NegativeInfinity : -Counts.NegativeSlack) & law.Below(double.PositiveInfinity);
        Faulty = Tape.Make(Op.Or, Faulty, present & !valid);
        return law.Where(present & law.Above(0));
    }

    /// <summary>Adds a reaction's change, <paramref name="firings"/> times.</summary>
    public void Fire(int j, Node firings)
    {
        foreach (var term in process.ChangeOf(process.Network.Reactions[j]))
            Next[term.Species] += term.Count * firings;
    }

    /// <summary>Ends the tape. A lane that is not <paramref name="early"/> has reached its horizon.</summary>
    public Tape Finish(Node time, Node early)
    {
        var changed = process.MixedTriggers.Length > 0 ? Tape.One : Tape.Zero;
        for (int e = 0; e < process.Network.Events.Length; e++)
        {
            var trigger = Tape.One.Where(Tape.Truth(Evaluate(process.Network.Events[e].Trigger, Next, time)));
            changed = Tape.Make(Op.Or, changed, !Tape.Make(Op.Equal, trigger, Input(Process.Triggers + e)));
        }
        for (int b = 0; b < process.Boxed.Length; b++)
        {
            var count = Next[process.Boxed[b]];
            changed = Tape.Make(
                Op.Or,
                changed,
                Tape.Make(
                    Op.Or,
                    Input(process.Boxes + (2 * b)).Above(count),
                    count.Above(Input(process.Boxes + (2 * b) + 1))
                )
            );
        }
        var status = Tape.Make(Op.If, early, Tape.One.Where(changed), Tape.Constant((int)Attention.Horizon));
        status = Tape.Make(Op.If, Faulty, Tape.Constant((int)Attention.Fault), status);
        for (int i = 0; i < Next.Length; i++)
            Tape.Write(Access.Store, Process.After, i * Process.Lanes, Tape.Make(Op.If, Faulty, State[i], Next[i]));
        Tape.Write(Access.Store, Process.After, Next.Length * Process.Lanes, time);
        Tape.Write(Access.Store, Process.Inputs, Process.Status * Process.Lanes, status);
        Tape.Write(Access.Max, Process.Flags, 0, status.Where(IsRunning));
        return Tape;
    }
}
