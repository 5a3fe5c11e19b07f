using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using Hme.Actors.Protocol;

namespace Hme.Actors.Members;

/// <summary>A connection to one node's gateway. It opens when it is first needed, and again after a failure.</summary>
internal sealed class Connection(HostAndPort address, Credentials? credentials) : IDisposable
{
    private Stream? stream;

    public HostAndPort Address => address;

    /// <exception cref="ClusterException">No answer came; the message says why.</exception>
    public async Task<IRemoteMessage> Ask(IRemoteMessage request, TimeSpan patience, CancellationToken cancellation)
    {
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        deadline.CancelAfter(patience);
        try
        {
            stream ??= await Open(deadline.Token);
            await Frames.Write(stream, request, deadline.Token);
            return await Frames.ReadBody(
                stream,
                await Frames.ReadLength(stream, deadline.Token),
                NodeLimits.MessageBytes,
                deadline.Token
            );
        }
        catch (Exception failure)
            when (failure
                    is IOException
                        or SocketException
                        or AuthenticationException
                        or InvalidDataException
                        or OperationCanceledException
            )
        {
            Dispose();
            cancellation.ThrowIfCancellationRequested();
            throw new ClusterException($"Cannot reach the cluster at {address}: {Explain(failure)}.", failure);
        }
    }

    /// <summary>Hands over the open stream, for a protocol of its own.</summary>
    public Stream Detach() =>
        Interlocked.Exchange(ref stream, null) ?? throw new InvalidOperationException("The connection is not open.");

    public void Dispose()
    {
        stream?.Dispose();
        stream = null;
    }

    private string Explain(Exception failure) =>
        failure switch
        {
            OperationCanceledException => "it does not answer",
            SocketException { SocketErrorCode: SocketError.ConnectionRefused } => "nothing listens there",
            SocketException => failure.Message,
            InvalidDataException => $"its answer is unreadable: {failure.Message}",
            AuthenticationException =>
                "the TLS handshake failed. The node must use TLS, with a certificate from the same authority as this one",
            _ when credentials is null =>
                "it closed the connection. If it is a cluster that uses TLS, give a certificate with --tls",
            _ => "it closed the connection. Either it does not use TLS, or it does not accept this certificate",
        };

    private async Task<Stream> Open(CancellationToken cancellation)
    {
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        try
        {
            await socket.ConnectAsync(address.Host, address.Port, cancellation);
            var plain = new NetworkStream(socket, ownsSocket: true);
            if (credentials is null)
                return plain;
            var secure = new SslStream(plain);
            await secure.AuthenticateAsClientAsync(credentials.AsClient(), cancellation);
            return secure;
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }
}
