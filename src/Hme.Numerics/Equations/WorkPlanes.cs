namespace Hme.Numerics.Equations;

/// <summary>
/// Where a derivative leaves its results in <see cref="KernelBuffers.Work"/>. A channel's flux is a plane of rates times a
/// plane for each moment. Channels that neither read nor move a fast variable share those moments, so that the results stay
/// in the first-level cache. Any other channel has its whole flux in planes of its own, and a rate of 1.
/// </summary>
internal sealed class WorkPlanes
{
    /// <summary>A plane of ones.</summary>
    public const int Ones = 0;

    /// <summary>The plane after it, from which the moments that timed events move are sent too.</summary>
    public const int First = 1;

    private readonly double?[] constants;
    private readonly int[] rates;
    private readonly int[] moments;

    public WorkPlanes(MomentLayout layout)
    {
        int count = layout.Moments.Length,
            plain = 0;
        rates = new int[layout.Channels.Count];
        moments = new int[layout.Channels.Count];
        for (int channel = 0; channel < rates.Length; channel++)
            plain += IsPlain(layout, channel) ? 1 : 0;
        bool sharingSaves = count + plain < count * plain;
        constants = new double?[rates.Length];
        int next = sharingSaves ? First + count : First;
        for (int channel = 0; channel < rates.Length; channel++)
        {
            bool shares = sharingSaves && IsPlain(layout, channel);
            rates[channel] = shares ? next : Ones;
            moments[channel] = shares ? First : next;
            constants[channel] = shares ? ConstantRate(layout, channel) : null;
            next += shares ? 1 : count;
        }
        Count = Math.Max(next, First + count);
    }

    public int Count { get; }

    public int RateOf(int channel) => rates[channel];

    /// <summary>The first of the planes that the channel's rate multiplies.</summary>
    public int MomentsOf(int channel) => moments[channel];

    /// <summary>The rate of a channel that shares its moments, if it is the same in all states. Its plane is then filled only once.</summary>
    public double? ConstantRateOf(int channel) => constants[channel];

    private static double? ConstantRate(MomentLayout layout, int channel)
    {
        double rate = 0;
        for (int j = 0; j < layout.ChannelOf.Length; j++)
        {
            if (layout.ChannelOf[j] != channel)
                continue;
            if (
                layout.Plan.Network.Reactions[j]
                is not { Reactants: [], Law: { IsConstant: true, Value: >= 0 and < double.PositiveInfinity } law }
            )
                return null;
            rate += law.Value;
        }
        return rate;
    }

    private static bool IsPlain(MomentLayout layout, int channel)
    {
        for (int j = 0; j < layout.ChannelOf.Length; j++)
        {
            if (layout.ChannelOf[j] != channel)
                continue;
            if (layout.ReadsFast(layout.Plan.Network.Reactions[j].Law))
                return false;
            foreach (double step in layout.Partition.Moves[j].Fast)
            {
                if (step != 0)
                    return false;
            }
        }
        return true;
    }
}
