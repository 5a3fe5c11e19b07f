namespace Hme.Numerics.Equations;

/// <summary>Reactions that are off in every state of a tile, as bits. Those past the first 64 never count as idle.</summary>
internal readonly record struct IdleReactions(long Bits)
{
    public const int MaxReactions = 64;

    public bool Holds(int reaction) => reaction < MaxReactions && ((Bits >> reaction) & 1) != 0;

    /// <summary>Whether no flux takes a channel.</summary>
    public bool Closes(MomentLayout layout, int channel)
    {
        for (int j = 0; j < layout.ChannelOf.Length; j++)
        {
            if (layout.ChannelOf[j] == channel && !Holds(j))
                return false;
        }
        return true;
    }
}
