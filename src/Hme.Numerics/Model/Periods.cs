namespace Hme.Numerics.Model;

/// <summary>A span after which all laws and events repeat, up to the time <paramref name="Until"/>.</summary>
internal sealed record Period(double Length, double Until);

/// <summary>Proves that a network repeats, by comparing its formulas from one switch to the next with those a period later.</summary>
internal sealed class Periods
{
    /// <summary>Fewer periods are not worth finding.</summary>
    private const int LeastPeriods = 6;

    /// <summary>A period may hold so many switches, or so many turns of one sine.</summary>
    private const int MostParts = 32;

    /// <summary>Times and phases agree if they differ by less than this share of a period.</summary>
    private const double SamePhase = 1e-9;

    private readonly Expr[] formulas;
    private readonly Timeline timeline;
    private readonly double end;

    public Periods(ReactionNetwork network, Timeline timeline, double end)
    {
        List<Expr> all = [.. Array.ConvertAll(network.Reactions, reaction => reaction.Law)];
        foreach (var e in network.Events)
            all.AddRange(e.Formulas);
        formulas = [.. all.FindAll(formula => formula.ReadsTime)];
        this.timeline = timeline;
        this.end = end;
    }

    /// <summary>The period that holds for longest from a time between two switches, or null.</summary>
    public Period? From(double time)
    {
        List<double> switches = [];
        for (double next = timeline.NextSwitch(time); next <= end; next = timeline.NextSwitch(next))
            switches.Add(next);
        List<double> lengths = [];
        for (int k = 1; k <= MostParts && k < switches.Count; k++)
            lengths.Add(switches[k] - switches[0]);
        foreach (var formula in formulas)
            AddTurns(Between(formula, time), lengths);
        lengths.Sort();
        Period? best = null;
        foreach (double length in lengths)
        {
            if (time + (LeastPeriods * length) > end || best?.Until > end - (2 * length))
                break;
            double until = Until(time, length, switches);
            if (until >= time + (LeastPeriods * length) && !(until <= best?.Until + length))
                best = new(length, until);
        }
        return best;
    }

    /// <summary>The formula as it is between the switches around a time: without steps in time.</summary>
    private static Expr Between(Expr formula, double time)
    {
        if (!formula.ReadsTime || formula.Op is Op.Time or Op.Curve)
            return formula;
        if (formula.Op.IsStep() && !formula.ReadsVariables && !formula.Draws)
            return formula.Evaluate([], time);
        if (formula.Op == Op.If && Between(formula.Args[0], time) is { IsConstant: true } condition)
            return Between(formula.Args[condition.Value != 0 ? 1 : 2], time);
        return Expr.Make(formula.Op, Array.ConvertAll(formula.Args, arg => Between(arg, time)));
    }

    /// <summary>The slope of a formula that is a straight line in time, or null.</summary>
    private static double? Slope(Expr formula) =>
        formula.Op switch
        {
            Op.Constant => 0,
            Op.Time => 1,
            Op.Negate => -Slope(formula.Args[0]),
            Op.Add => Slope(formula.Args[0]) + Slope(formula.Args[1]),
            Op.Subtract => Slope(formula.Args[0]) - Slope(formula.Args[1]),
            Op.Multiply when formula.Args[0].IsConstant => formula.Args[0].Value * Slope(formula.Args[1]),
            Op.Multiply when formula.Args[1].IsConstant => formula.Args[1].Value * Slope(formula.Args[0]),
            Op.Divide when formula.Args[1].IsConstant => Slope(formula.Args[0]) / formula.Args[1].Value,
            _ => null,
        };

    private static void AddTurns(Expr formula, List<double> lengths)
    {
        if (!formula.ReadsTime || formula.Op == Op.Curve)
            return;
        if (formula.Op is Op.Sin or Op.Cos or Op.Tan && Slope(formula.Args[0]) is { } slope and not 0)
        {
            for (int turns = 1; turns <= MostParts; turns++)
                lengths.Add(turns * Math.Tau / Math.Abs(slope));
        }
        foreach (var arg in formula.Args)
            AddTurns(arg, lengths);
    }

    /// <summary>Whether the second formula is the first, delayed by a period.</summary>
    private static bool Repeats(Expr early, Expr late, double length, bool isAngle = false)
    {
        if (Slope(early) is { } slope && Slope(late) is { } lateSlope)
        {
            double value = early.Evaluate([], 0);
            double gap = late.Evaluate([], length) - value;
            gap = isAngle ? Math.IEEERemainder(gap, Math.Tau) : gap;
            return slope == lateSlope && Math.Abs(gap) <= SamePhase * Math.Abs(slope) * length;
        }
        if (early.Op != late.Op || early.Op is Op.Curve or Op.Variable)
            return !early.ReadsTime && early.Equals(late);
        for (int k = 0; k < early.Args.Length; k++)
        {
            if (!Repeats(early.Args[k], late.Args[k], length, early.Op is Op.Sin or Op.Cos or Op.Tan))
                return false;
        }
        return true;
    }

    private double Until(double time, double length, List<double> switches)
    {
        bool AreAlike(double early, double late) =>
            Array.TrueForAll(formulas, formula => Repeats(Between(formula, early), Between(formula, late), length));
        int parts = switches.FindIndex(next => next > time + length);
        if (switches.Count == 0 || parts == 0)
            return !AreAlike(time, time) ? time
                : parts == 0 ? Math.BitDecrement(switches[0])
                : end;
        double until = time;
        for (int k = 0; parts > 0 && k + parts < switches.Count; k++)
        {
            double due = switches[k % parts] + ((1 + (k / parts)) * length);
            double early = k == 0 ? time : (switches[k - 1] + switches[k]) / 2;
            double late = (switches[k + parts - 1] + switches[k + parts]) / 2;
            if (Math.Abs(switches[k + parts] - due) > SamePhase * length || !AreAlike(early, late))
                break;
            until = late;
        }
        return until;
    }
}
