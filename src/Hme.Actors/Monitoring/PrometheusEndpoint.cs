using System.Net;
using Prometheus;

namespace Hme.Actors.Monitoring;

/// <summary>Serves the meter of <see cref="NodeMetrics"/> at /metrics.</summary>
internal static class PrometheusEndpoint
{
    /// <exception cref="ClusterException">The port is taken.</exception>
    public static IDisposable Start(IPAddress address, int port)
    {
        Metrics.SuppressDefaultMetrics(new() { SuppressEventCounters = true, SuppressDebugMetrics = true });
        Metrics.ConfigureMeterAdapter(options =>
            options.InstrumentFilterPredicate = instrument => instrument.Meter.Name == NodeMetrics.MeterName
        );
        try
        {
            return new MetricServer(address.Equals(IPAddress.Any) ? "+" : address.ToString(), port).Start();
        }
        catch (HttpListenerException failure)
        {
            throw new ClusterException(
                $"Cannot serve metrics on {address}:{port}: {failure.Message}. Choose another --metrics-port.",
                failure
            );
        }
    }
}
