using Hme.Numerics.Compilation;
using Hme.Numerics.Model;

namespace Hme.Numerics.Equations;

/// <summary>Which reactions a derivative holds.</summary>
[Flags]
internal enum ReactionSubset
{
    /// <summary>Those that move the label.</summary>
    Slow = 1,

    /// <summary>Those that leave it alone.</summary>
    Fast = 2,

    All = Slow | Fast,
}

/// <summary>
/// Writes dm_α(s)/dt = Σ_j p(s−u_j) E[a_j (x+v_j)^α | s−u_j] − p(s) E[a_j x^α | s] for one slow state: the change within
/// the state, added to the target, and the flux that each channel carries out of it. Both are multiplied by the gain and the
/// state's slow-down. The target may be the source.
/// </summary>
internal sealed class MomentEquations
{
    private readonly Tape tape = new();
    private readonly MomentLayout layout;
    private readonly StateMoments moments;
    private readonly PropensityExpansion propensities;

    /// <summary>The jump moments Σ_j v_j^γ a_j, by channel and γ; the fast reactions come first. Reactions are summed here once, and not in every moment.</summary>
    private readonly JumpMoment?[][] jumps;

    /// <summary>The sum of the slow reactions' propensities.</summary>
    private Polynomial outflow = new();

    private MomentEquations(MomentLayout layout, int stride)
    {
        this.layout = layout;
        moments = new(
            tape,
            layout,
            stride,
            tape.Uniform(KernelBuffers.Uniforms, MomentLayout.Gain) * tape.Plane(KernelBuffers.Fixed, 0)
        );
        propensities = new(tape, layout, stride, moments);
        jumps = new JumpMoment?[1 + layout.Channels.Count][];
        for (int i = 0; i < jumps.Length; i++)
            jumps[i] = new JumpMoment?[layout.Moments.Length];
    }

    public static Tape Write(MomentLayout layout, int stride, ReactionSubset which, IdleReactions idle, bool prefetches)
    {
        var equations = new MomentEquations(layout, stride);
        var (tape, count) = (equations.tape, layout.Moments.Length);
        int channels = which.HasFlag(ReactionSubset.Slow) ? layout.Channels.Count : 0;
        for (int j = 0; j < layout.ChannelOf.Length; j++)
        {
            if (!idle.Holds(j) && which.HasFlag(layout.ChannelOf[j] < 0 ? ReactionSubset.Fast : ReactionSubset.Slow))
                equations.AddReaction(j);
        }

        var planes = layout.Work;
        void Store(int plane, TapeNode value) => tape.Write(Access.Store, KernelBuffers.Work, plane * stride, value);
        for (int plane = 0; prefetches && plane <= layout.Tables.Count; plane++)
            tape.Prefetch(KernelBuffers.FixedAhead, plane * stride);
        int shared = -1;
        for (int channel = 0; channel < channels; channel++)
        {
            if (planes.RateOf(channel) == WorkPlanes.Ones)
                continue;
            shared = planes.MomentsOf(channel);
            if (planes.ConstantRateOf(channel) is null)
                Store(
                    planes.RateOf(channel),
                    equations.jumps[1 + channel][0]?.Rate.Sum(tape, _ => tape.One) ?? tape.Zero
                );
        }

        // One moment at a time, each value stored as soon as it is made, so that few are held in registers at once.
        for (int m = 0; m < count; m++)
        {
            var alpha = layout.Moments[m];
            if (prefetches)
                tape.Prefetch(KernelBuffers.Ahead, m * stride);
            var own = equations.moments.Partial(alpha);
            if (shared >= 0)
                Store(shared + m, own);
            for (int channel = 0; channel < channels; channel++)
            {
                if (planes.RateOf(channel) == WorkPlanes.Ones)
                    Store(planes.MomentsOf(channel) + m, equations.Gained(channel, alpha));
            }
            var change = equations.Gained(-1, alpha) - equations.Weigh(equations.outflow, alpha);
            if (!change.Is(0))
                tape.Write(
                    Access.Store,
                    KernelBuffers.Target,
                    m * stride,
                    tape.Plane(KernelBuffers.Target, m * stride) + change
                );
        }
        return tape;
    }

    /// <summary>Whether a law is finite and not negative on all counts, so that it needs no guard.</summary>
    /// <remarks>Variables past the first <paramref name="variables"/> are parameters, and may have any sign.</remarks>
    public static bool IsSafe(Expr law, int variables) =>
        MomentLayout.IsPlain(law)
        && !law.Reads(i => i >= variables)
        && Interval.Of(law, new double[variables], Array.ConvertAll(new double[variables], _ => 1e18), default).Low
            >= 0;

    private void AddReaction(int j)
    {
        var guarded = Guarded(j);
        var propensity = Ramp(j, guarded) * guarded;
        int channel = layout.ChannelOf[j],
            reach = channel < 0 && layout.Plan.FastModel == FastModel.Diffusion ? 2 : layout.Order;
        if (channel >= 0)
            outflow += propensity;
        for (int m = channel < 0 ? 1 : 0; m < layout.Moments.Length && layout.Moments[m].Degree <= reach; m++)
        {
            if (layout.Moments[m].At(layout.Partition.Moves[j].Fast) is not 0 and var power)
                jumps[1 + channel][m] = jumps[1 + channel][m] is { } sum
                    ? new(1, (tape.Constant(sum.Factor) * sum.Rate) + (tape.Constant(power) * propensity))
                    : new(power, propensity);
        }
    }

    /// <summary>Σ_j E[a_j (x + v_j)^α] over a channel's reactions, term by term. For the fast ones it leaves out x^α, which they also take away.</summary>
    private TapeNode Gained(int channel, Monomial alpha)
    {
        var gained = tape.Zero;
        foreach (var beta in alpha.Divisors())
        {
            if (jumps[1 + channel][layout.PlaceOf(alpha - beta)] is { } sum)
                gained += alpha.Choose(beta) * sum.Factor * Weigh(sum.Rate, beta);
        }
        return gained;
    }

    private TapeNode Weigh(Polynomial propensity, Monomial beta) =>
        propensity.Sum(tape, gamma => moments.Partial(beta + gamma));

    /// <summary>
    /// Any true distribution has E[a] E[a x²] ≥ E[a x]², and the factor is then 1. Where a closure breaks that by half, the
    /// reaction fades out as E[a] nears 0: switching it off at once would make the steps chatter.
    /// At large counts a stage of a step breaks it too, by moving the mean many deviations; so a reaction whose rate that
    /// move hardly changes is left alone.
    /// </summary>
    private TapeNode Ramp(int j, Polynomial propensity)
    {
        const double Tiny = 1e-280;
        const double HarmlessChange = 0.3;
        var ramp = tape.One;
        for (int i = 0; i < layout.Partition.FastCount && layout.Order > 1 && layout.NeedsClosureFor(j); i++)
        {
            var x = layout.Moments[1 + i];
            var first = Weigh(propensity, x);
            if (propensity.Derivative(i).Terms.Count == 0)
                continue;
            var rate = Weigh(propensity, layout.Moments[0]);
            var slope = Weigh(propensity.Derivative(i), layout.Moments[0]);
            var consistency = ((2 * (rate * Weigh(propensity, x + x)).Abs()) + Tiny) / ((first * first) + Tiny);
            var steadiness = HarmlessChange * rate * rate / ((first * slope).Abs() + Tiny);
            ramp = ramp.Min(consistency.Max(steadiness));
        }
        return ramp;
    }

    /// <summary>The law, switched off where reactants are missing or its expectation is not positive.</summary>
    private Polynomial Guarded(int j)
    {
        var reaction = layout.Plan.Network.Reactions[j];
        var law = propensities.Law(reaction);
        var on = propensities.HasReactants(reaction);
        if (layout.NeedsClosureFor(j))
        {
            // The product keeps a state that rounding made negative evolving linearly, so that it decays.
            on &= moments.IsActive & (law.Sum(tape, moments.Partial) * moments.Probability).Above(0);
        }
        else if (!IsSafe(reaction.Law, layout.Partition.Counts.Length))
        {
            foreach (var coefficient in law.Terms.Values)
                on &=
                    (MomentLayout.IsPlain(reaction.Law) ? tape.One : coefficient.Abs().Below(double.PositiveInfinity))
                    & (law.Degree == 0 ? coefficient.Above(0) : tape.One);
        }
        return law.Map(coefficient => coefficient.Where(on));
    }

    /// <summary>The factor stays apart, so that all powers of one reaction's jump share its weighted moments.</summary>
    private sealed record JumpMoment(double Factor, Polynomial Rate);
}
