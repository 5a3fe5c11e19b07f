using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using Google.Protobuf;

namespace Hme.Actors.Connections;

/// <summary>A connection to one node's gateway. It opens when it is first needed, and again after a failure.</summary>
internal sealed class Connection(HostAndPort address, Credentials? credentials) : IDisposable
{
    public HostAndPort Address => address;

    /// <summary>Null until the first request, and after a failure.</summary>
    public Stream? Stream { get; private set; }

    /// <exception cref="ClusterException">No answer came; the message says why.</exception>
    public async Task<IMessage> Ask(IMessage request, TimeSpan patience, CancellationToken cancellation)
    {
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        deadline.CancelAfter(patience);
        try
        {
            var stream = Stream ?? await Open(deadline.Token);
            await stream.WriteAsync(Frames.Encode(request), deadline.Token);
            byte[] header = new byte[Frames.HeaderBytes];
            await stream.ReadExactlyAsync(header, deadline.Token);
            byte[] body = new byte[Frames.BodyLength(header, 2 * NodeLimits.ResultBytes)];
            await stream.ReadExactlyAsync(body, deadline.Token);
            return Frames.Decode(body);
        }
        catch (SystemException failure)
        {
            Dispose();
            cancellation.ThrowIfCancellationRequested();
            throw new ClusterException($"Cannot reach the cluster at {address}: {Explain(failure)}.", failure);
        }
    }

    public void Dispose()
    {
        Stream?.Dispose();
        Stream = null;
    }

    private string Explain(Exception failure) =>
        failure switch
        {
            OperationCanceledException => "it does not answer",
            SocketException { SocketErrorCode: SocketError.ConnectionRefused } => "nothing listens there",
            InvalidDataException => $"its answer is unreadable: {failure.Message}",
            AuthenticationException =>
                "the TLS handshake failed. The node must use TLS, with a certificate from the same authority as this one",
            not IOException => failure.Message,
            _ when credentials is null =>
                "it closed the connection. If it is a cluster that uses TLS, give a certificate with --tls",
            _ => "it closed the connection. Either it does not use TLS, or it does not accept this certificate",
        };

    private async Task<Stream> Open(CancellationToken cancellation)
    {
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        var connected = await Task.WhenAny(socket.ConnectAsync(address.Host, address.Port, cancellation).AsTask());
        if (!connected.IsCompletedSuccessfully)
            socket.Dispose();
        await connected;
        var plain = new NetworkStream(socket, ownsSocket: true);
        Stream stream = Stream = credentials is null ? plain : new SslStream(plain);
        if (stream is SslStream secure)
            await secure.AuthenticateAsClientAsync(credentials!.AsClient(), cancellation);
        return stream;
    }
}
