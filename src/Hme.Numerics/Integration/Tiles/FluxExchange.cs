using System.Runtime.CompilerServices;

namespace Hme.Numerics.Integration;

/// <summary>Carries out a tile's transfers, from one thread's work planes.</summary>
internal sealed unsafe class FluxExchange(double* work, int moments, int stride)
{
    /// <summary>Takes the parcels that are ready, and sends each link's share of the fluxes. What is bound for a missing tile is lost.</summary>
    /// <param name="tile">The sender.</param>
    /// <param name="target">The register to which this stage adds.</param>
    /// <param name="stage">Decides the half of the mail.</param>
    /// <param name="isLast">Whether the stage is the round's last, whose flows decide on the window.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Post(Tile tile, double* target, int stage, bool isLast)
    {
        tile.Pending = target;
        tile.Inflow = 0;
        Deliver(tile, tile.EarlyInflows, stage, isLast);
        var sendings = tile.Sendings.AsSpan();
        for (int i = 0; i < sendings.Length; i++)
        {
            ref readonly var sending = ref sendings[i];
            double* rates = work + sending.Rates,
                flux = work + sending.Moments,
                parcel = sending.Parcel(stage);
            if (parcel != null)
            {
                sending.Route.Pack(rates, flux, parcel, moments, stride);
            }
            else if (sending.Target is { } neighbour)
            {
                sending.Route.Add(rates, flux, neighbour.Pending, moments, stride);
                if (isLast)
                    neighbour.Inflow = double.MaxNative(neighbour.Inflow, Math.Abs(sending.Route.Total(rates, flux)));
            }
            else
            {
                double lost = sending.Route.Total(rates, flux);
                target[moments * stride] += lost;
                if (isLast)
                    tile.Outflows[i].Lost = lost;
            }
        }
    }

    /// <summary>Adds the parcels that a stage packed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void Deliver(Tile tile, ReadOnlySpan<Transfer> inflows, int stage, bool isLast)
    {
        foreach (ref readonly var inflow in inflows)
        {
            double* parcel = inflow.Parcel(stage);
            inflow.Route.Deliver(parcel, tile.Pending, moments, stride);
            if (isLast)
                tile.Inflow = double.MaxNative(tile.Inflow, Math.Abs(inflow.Route.Total(parcel, moments)));
        }
    }
}
