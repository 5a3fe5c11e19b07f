namespace Hme.Numerics.Model;

/// <summary>A molecule count. A boundary species is one that reactions leave alone; events may still set it.</summary>
internal sealed record Species(string Name, long Initial, bool IsBoundary = false);

/// <summary>A value that an event sets, or that changes at a <paramref name="Rate"/>. All other parameters are folded into the formulas.</summary>
internal sealed record Parameter(string Name, double Initial, Expr? Rate = null);

/// <summary>A name that the caller marked as free. Its place in the network's list is its slot.</summary>
/// <param name="Name">As the caller spelled it.</param>
/// <param name="Value">Its present value.</param>
/// <param name="ActsThroughLaws">
/// Whether the laws' derivatives hold its whole effect. They do not when it feeds a starting value, a stoichiometry, an
/// event, or the time of a switch.
/// </param>
internal sealed record FreeParameter(string Name, double Value, bool ActsThroughLaws);

/// <summary>A number of molecules of one species.</summary>
internal sealed record Term(int Species, int Count);

/// <summary>
/// A one-way reaction. It fires at the rate <paramref name="Law"/> while its <paramref name="Reactants"/> are present,
/// and adds <paramref name="Change"/>. Both lists ascend by species and hold no boundary species and no zero.
/// </summary>
internal sealed record Reaction(string Name, Term[] Reactants, Term[] Change, Expr Law)
{
    public bool CanFire(ReadOnlySpan<double> state)
    {
        foreach (var reactant in Reactants)
        {
            if (state[reactant.Species] < reactant.Count)
                return false;
        }
        return true;
    }

    /// <summary>The law's value; 0 where a reactant is short, or the value is no propensity.</summary>
    public double RateAt(double[] state, double time) =>
        CanFire(state) && Law.Evaluate(state, time) is > 0 and < double.PositiveInfinity and var rate ? rate : 0;

    public int ChangeOf(int species) => Array.Find(Change, term => term.Species == species)?.Count ?? 0;
}

/// <summary>
/// A species without a count of its own, as an amount; no formula refers to it. An observable is a parameter that a rule
/// defines, and is reported only when it is named.
/// </summary>
internal sealed record DerivedSpecies(string Name, Expr Amount, bool IsObservable = false);

/// <summary>Sets a variable: a species' amount, or a parameter.</summary>
internal sealed record Assignment(int Variable, Expr Value);

/// <summary>An event, with the attributes of SBML Level 3. It fires when its trigger turns true.</summary>
/// <param name="Name">The identifier in the model.</param>
/// <param name="Trigger">The condition.</param>
/// <param name="Assignments">What it sets; all values are computed before any is assigned.</param>
/// <param name="InitialValue">The trigger's value just before time 0.</param>
/// <param name="Persistent">Whether it still fires when a simultaneous event has turned its trigger false again.</param>
/// <param name="UsesTriggerValues">Whether its values are computed before simultaneous events fire.</param>
/// <param name="Priority">Among simultaneous events the highest goes first; without one, the order of the file holds.</param>
/// <param name="Delay">The time from the trigger to the assignments, computed at the trigger.</param>
internal sealed record ModelEvent(
    string Name,
    Expr Trigger,
    Assignment[] Assignments,
    bool InitialValue = true,
    bool Persistent = true,
    bool UsesTriggerValues = true,
    Expr? Priority = null,
    Expr? Delay = null
)
{
    public Expr[] Formulas => [Trigger, Priority ?? 0, Delay ?? 0, .. Array.ConvertAll(Assignments, a => a.Value)];

    public bool Draws => Array.Exists(Assignments, a => a.Value.Draws);

    public bool Sets(int variable) => Array.Exists(Assignments, a => a.Variable == variable);

    /// <summary>Replaces each variable. What the event sets must stay a variable.</summary>
    public ModelEvent Substitute(Func<int, Expr> meaning) =>
        this with
        {
            Trigger = Trigger.Substitute(meaning),
            Priority = Priority?.Substitute(meaning),
            Delay = Delay?.Substitute(meaning),
            Assignments = Array.ConvertAll(Assignments, a => new Assignment(
                meaning(a.Variable).Index,
                a.Value.Substitute(meaning)
            )),
        };

    public ModelEvent WithFormulas(Func<Expr, Expr> rewrite) =>
        this with
        {
            Trigger = rewrite(Trigger),
            Priority = Priority is null ? null : rewrite(Priority),
            Delay = Delay is null ? null : rewrite(Delay),
            Assignments = Array.ConvertAll(Assignments, a => a with { Value = rewrite(a.Value) }),
        };
}
