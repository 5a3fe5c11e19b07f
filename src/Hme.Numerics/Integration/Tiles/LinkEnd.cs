namespace Hme.Numerics.Integration;

/// <summary>One end of a link, with the place of its parcel in the block's mail. A link to a missing tile has no mail.</summary>
internal sealed unsafe class LinkEnd(Link link)
{
    private double* even;
    private double* odd;

    public Link Link { get; } = link;

    // A stage reads these for every port, so they are copied here to save it the way through the link.
    public FluxMap Route { get; } = link.Route;

    public int Channel { get; } = Math.Max(0, link.Channel);

    public FluxBuffer? Mail { get; set; }

    public int Offset { get; set; }

    /// <summary>For a link to a missing tile, the probability that the last stage lost along it.</summary>
    public double Lost { get; set; }

    /// <summary>Call once the mail is open.</summary>
    public void Locate()
    {
        if (Mail is null)
            return;
        even = Mail.Of(0) + Offset;
        odd = Mail.Of(1) + Offset;
    }

    public double* Parcel(int stage) => (stage & 1) == 0 ? even : odd;
}
