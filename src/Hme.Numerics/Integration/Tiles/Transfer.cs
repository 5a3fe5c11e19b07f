using Hme.Numerics.Equations;

namespace Hme.Numerics.Integration;

/// <summary>All that a stage needs of a <see cref="LinkEnd"/>, in one place.</summary>
internal readonly unsafe struct Transfer
{
    private readonly double* even;
    private readonly double* odd;

    /// <summary>The link's mail must be open.</summary>
    public Transfer(LinkEnd port, WorkPlanes planes, int stride)
    {
        int channel = port.Link.Channel;
        Route = port.Link.Route;
        Target = port.Neighbour;
        IsFar = port.IsFar;
        Rates = stride * (channel == TileLinks.EventChannel ? WorkPlanes.Ones : planes.RateOf(channel));
        Moments = stride * (channel == TileLinks.EventChannel ? WorkPlanes.First : planes.MomentsOf(channel));
        if (port.Mail is null)
            return;
        even = port.Mail.Of(0) + port.Offset;
        odd = port.IsEarly ? even : port.Mail.Of(1) + port.Offset;
    }

    /// <summary>See <see cref="LinkEnd.IsFar"/>.</summary>
    public bool IsFar { get; }

    public FluxMap Route { get; }

    /// <summary>The tile to which the flux is added at once, if any.</summary>
    public Tile? Target { get; }

    /// <summary>Where the flux's two factors lie in the work planes.</summary>
    public int Rates { get; }

    public int Moments { get; }

    /// <summary>Whether the parcel waits for the next stage.</summary>
    public bool IsMailed => even != odd;

    /// <summary>Null for flux that travels without a parcel, or is lost.</summary>
    public double* Parcel(int stage) => (stage & 1) == 0 ? even : odd;
}
