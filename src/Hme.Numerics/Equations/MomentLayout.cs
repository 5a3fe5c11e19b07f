using Hme.Numerics.Model;
using Hme.Numerics.Partitioning;

namespace Hme.Numerics.Equations;

/// <summary>Reactions that move the label in the same way share one flux.</summary>
internal sealed record Channel(int[] Move, bool ResetsClock);

/// <summary>What the kernels of one plan agree on: the moments, the channels, and where each input lies.</summary>
internal sealed class MomentLayout
{
    public const int MaxOrder = 8;
    public const int MaxMoments = 2_000;

    public const int Gain = 0;
    public const int Significance = 1;
    public const int Origin = 2;

    private readonly Dictionary<Monomial, int> places = [];

    public MomentLayout(Plan plan, Partition partition)
    {
        (Plan, Partition) = (plan, partition);
        Order = partition.FastCount == 0 ? 0 : plan.Order;
        if (Monomial.Count(partition.FastCount, Order) is > MaxMoments and var count)
            throw new ModelException(
                $"{partition.FastCount} fast variables have {count:F0} moments up to order {Order}; the limit is {MaxMoments}. Lower --order, or name more species in --slow."
            )
            {
                IsSizeLimit = true,
            };
        Moments = Monomial.UpTo(partition.FastCount, Order);
        foreach (var moment in Moments)
            places[moment] = places.Count;
        ChannelOf = new int[partition.Moves.Length];
        for (int j = 0; j < ChannelOf.Length; j++)
        {
            ChannelOf[j] = FindChannel(
                partition.Moves[j],
                plan.Clock is { } clock && Array.IndexOf(clock.ResetBy, j) >= 0
            );
            CollectInputs(plan.Network.Reactions[j].Law);
        }
        Work = new(this);
    }

    public Plan Plan { get; }

    public Partition Partition { get; }

    /// <summary>0 when nothing is fast.</summary>
    public int Order { get; }

    public Monomial[] Moments { get; }

    public List<Channel> Channels { get; } = [];

    /// <summary>Each reaction's channel; −1 for a fast reaction.</summary>
    public int[] ChannelOf { get; }

    public WorkPlanes Work { get; }

    /// <summary>Parts of laws that read only time. They are evaluated once for each stage.</summary>
    public List<Expr> TimeTerms { get; } = [];

    /// <summary>Costly parts of laws that read only the label. They are evaluated once for each state.</summary>
    public List<Expr> Tables { get; } = [];

    /// <summary>Below this probability a state's conditional moments are noise, and reactions that need them are off.</summary>
    public double Inert => Math.Min(1e-7 * Plan.Accuracy, 1e-11);

    public int Reference => Origin + Partition.Axes;

    /// <summary>Each moment's weight in the error norm.</summary>
    public int Weights => Reference + Partition.FastCount;

    public int Times => Weights + Moments.Length;

    public int UniformCount => Times + TimeTerms.Count;

    public int SumCount => DiagnosticSums.Moments + (2 * Partition.FastCount);

    public int MaximumCount => DiagnosticMaxima.Blocked + ChannelOf.Length;

    public int RatePlanes => Order == 0 ? 1 : 2;

    /// <summary>Whether some reaction reads a moment above the order.</summary>
    public bool NeedsClosure
    {
        get
        {
            for (int j = 0; j < ChannelOf.Length; j++)
            {
                if (NeedsClosureFor(j))
                    return true;
            }
            return false;
        }
    }

    public int PlaceOf(Monomial moment) => places[moment];

    public bool ReadsFast(Expr formula) => formula.Reads(i => Partition.Counts[i].IsFast);

    public bool NeedsClosureFor(int reaction) =>
        Degree(Plan.Network.Reactions[reaction].Law) > (ChannelOf[reaction] < 0 ? 1 : 0);

    /// <summary>Whether the formula's last operation keeps polynomials in the fast variables polynomial.</summary>
    public bool KeepsPolynomial(Expr formula) =>
        formula.Op switch
        {
            Op.Variable or Op.Add or Op.Subtract or Op.Negate or Op.Multiply => true,
            Op.Divide => !ReadsFast(formula.Args[1]),
            Op.Power => formula.Args[1] is { IsConstant: true, Value: >= 0 and <= 64 and var power }
                && power == Math.Floor(power),
            Op.If => !ReadsFast(formula.Args[0]),
            _ => false,
        };

    /// <summary>The degree in the fast variables; infinite if the formula is not a polynomial in them.</summary>
    public double Degree(Expr formula) =>
        !ReadsFast(formula) ? 0
        : !KeepsPolynomial(formula) ? double.PositiveInfinity
        : formula.Op switch
        {
            Op.Variable => 1,
            Op.Multiply => Degree(formula.Args[0]) + Degree(formula.Args[1]),
            Op.Power => Degree(formula.Args[0]) * formula.Args[1].Value,
            Op.Negate => Degree(formula.Args[0]),
            _ => Math.Max(Degree(formula.Args[^2]), Degree(formula.Args[^1])),
        };

    /// <summary>Whether a formula is built by sums, products and whole powers alone: it is then cheap, and finite on finite counts.</summary>
    public static bool IsPlain(Expr formula) =>
        Array.TrueForAll(formula.Args, IsPlain)
        && formula.Op switch
        {
            Op.Constant => double.IsFinite(formula.Value),
            Op.Variable or Op.Add or Op.Subtract or Op.Negate or Op.Multiply => true,
            Op.Divide => formula.Args[1].IsConstant && formula.Args[1].Value != 0,
            Op.Power => formula.Args[1] is { IsConstant: true, Value: 2 or 3 or 4 },
            _ => false,
        };

    private int FindChannel(LatticePoint move, bool resets)
    {
        if (!move.MovesLabel && !resets)
            return -1;
        int found = Channels.FindIndex(c => c.ResetsClock == resets && c.Move.AsSpan().SequenceEqual(move.Label));
        if (found < 0)
            Channels.Add(new(move.Label, resets));
        return found < 0 ? Channels.Count - 1 : found;
    }

    private void CollectInputs(Expr formula)
    {
        if (IsPlain(formula) || formula.IsConstant)
            return;
        var list =
            !formula.ReadsVariables ? TimeTerms
            : !formula.ReadsTime && !ReadsFast(formula) ? Tables
            : null;
        if (list is null)
            Array.ForEach(formula.Args, CollectInputs);
        else if (!list.Contains(formula))
            list.Add(formula);
    }
}
