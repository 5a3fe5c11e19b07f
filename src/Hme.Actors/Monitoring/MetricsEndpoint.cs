using System.Text;
using Hme.Actors.Connections;
using Prometheus;

namespace Hme.Actors.Monitoring;

/// <summary>
/// Answers HTTP requests for /metrics and /ready. HttpListener cannot: it either listens on every address or refuses every
/// host name but one, and it knows no IPv6.
/// </summary>
internal static class MetricsEndpoint
{
    private const int LongestRequest = 8192;

    public static TcpServer.Handler For(NodeMetrics metrics, Func<bool> isReady)
    {
        // The adapter exports each instrument under its own name and as a gauge, which is what release 0.1.0 did.
        Metrics.SuppressDefaultMetrics(new() { SuppressEventCounters = true, SuppressDebugMetrics = true });
        Metrics.ConfigureMeterAdapter(options =>
            options.InstrumentFilterPredicate = instrument => instrument.Meter.Name == NodeMetrics.MeterName
        );
        foreach (var count in metrics.Counters)
        {
            var counter = Metrics.CreateCounter($"hme_{count.Name}_total", count.Description);
            Metrics.DefaultRegistry.AddBeforeCollectCallback(() => counter.IncTo(count.Value));
        }
        return (stream, deadline) =>
        {
            string? path = ReadPath(stream);
            string status = path switch
            {
                "/ready" when !isReady() => "503 Service Unavailable",
                "/ready" or "/metrics" => "200 OK",
                _ => "404 Not Found",
            };
            using var body = new MemoryStream();
            if (path == "/metrics")
                Metrics.DefaultRegistry.CollectAndExportAsTextAsync(body, deadline.Token).Wait();
            string headers =
                $"Content-Type: {PrometheusConstants.TextContentTypeWithVersionAndEncoding}\r\nContent-Length: {body.Length}";
            stream.Write([
                .. Encoding.ASCII.GetBytes($"HTTP/1.1 {status}\r\n{headers}\r\nConnection: close\r\n\r\n"),
                .. body.ToArray(),
            ]);
            return null;
        };
    }

    private static string? ReadPath(Stream stream)
    {
        var request = new List<byte>();
        while (
            request is not [.., (byte)'\n', (byte)'\r', (byte)'\n'] and { Count: < LongestRequest }
            && stream.ReadByte() is >= 0 and var next
        )
            request.Add((byte)next);
        return Encoding.ASCII.GetString([.. request]).Split(' ', '?') is ["GET", var path, ..]
            ? path.TrimEnd('/')
            : null;
    }
}
