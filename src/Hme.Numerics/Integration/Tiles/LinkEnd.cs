namespace Hme.Numerics.Integration;

/// <summary>One end of a link, with the way that its flux takes. A link to a missing tile has neither mail nor neighbour.</summary>
internal sealed class LinkEnd(Link link)
{
    public Link Link { get; } = link;

    /// <summary>The tile to which the flux is added at once, without a parcel.</summary>
    public Tile? Neighbour { get; set; }

    public FluxBuffer? Mail { get; set; }

    /// <summary>Whether flux that arrives in the same stage passes between tiles too far apart to be in the cache together.</summary>
    public bool IsFar { get; set; }

    public int Offset { get; set; }

    /// <summary>Whether the parcel is delivered in the stage that packs it.</summary>
    public bool IsEarly { get; set; }

    /// <summary>For a link to a missing tile, the probability that the round's last stage lost along it.</summary>
    public double Lost { get; set; }

    public void Reset()
    {
        Neighbour = null;
        Mail = null;
        IsEarly = false;
        IsFar = false;
        Lost = 0;
    }
}
