using System.Net;
using System.Net.Sockets;
using Hme.Actors.Connections;
using Hme.Actors.Tests.Processes;

namespace Hme.Actors.Tests.Monitoring;

public sealed class MetricsTests : IDisposable
{
    private readonly Scratch scratch = new();
    private readonly HttpClient http = new(new SocketsHttpHandler { UseProxy = false });

    [Theory]
    [InlineData("127.0.0.1")]
    [InlineData("::1")]
    public async Task A_node_serves_counters_under_any_host_name(string host)
    {
        Repository.FullRunOnly("starts a worker process");
        var endpoint = FreePort(host);
        using var worker = new HmeProcess([
            "node",
            "--host",
            host,
            "--port",
            "0",
            "--first",
            "--metrics-port",
            $"{endpoint.Port}",
            "--data",
            scratch["data"],
        ]);
        await HmeProcess.Run([.. CommandTests.Gene, "--cluster", await worker.Ready(), "--out", scratch["out"]]);
        http.DefaultRequestHeaders.Host = "localhost";

        string text = await http.GetStringAsync($"http://{endpoint}/metrics");

        Assert.Matches(@"(?m)^# TYPE hme_rounds_total counter\nhme_rounds_total [1-9]", text);
        Assert.Matches(@"(?m)^hme_rounds [1-9]", text);
        Assert.Matches(@"(?m)^hme_slow_states \d", text);
        Assert.Equal(HttpStatusCode.OK, (await http.GetAsync($"http://{endpoint}/ready")).StatusCode);
        Assert.Equal(HttpStatusCode.NotFound, (await http.GetAsync($"http://{endpoint}/other")).StatusCode);
    }

    [Fact]
    public async Task A_node_that_has_not_joined_is_not_ready()
    {
        var endpoint = FreePort("127.0.0.1");
        using var silent = new TcpServer(IPAddress.Loopback, 0, "");
        using var worker = new HmeProcess([
            "node",
            "--cluster",
            $"127.0.0.1:{silent.Port}",
            "--metrics-port",
            $"{endpoint.Port}",
            "--data",
            scratch["data"],
        ]);

        var answer = await Wait.For(
            () => Task.WhenAny(http.GetAsync($"http://{endpoint}/ready")),
            asked => asked.IsCompletedSuccessfully,
            _ => "an answer"
        );

        Assert.Equal(HttpStatusCode.ServiceUnavailable, (await answer).StatusCode);
    }

    public void Dispose()
    {
        http.Dispose();
        scratch.Dispose();
    }

    private static IPEndPoint FreePort(string host)
    {
        var address = IPAddress.Parse(host);
        Assert.SkipWhen(
            address.AddressFamily == AddressFamily.InterNetworkV6 && !Socket.OSSupportsIPv6,
            "needs IPv6 on loopback"
        );
        using var server = new TcpServer(address, 0, "");
        return new(address, server.Port);
    }
}
