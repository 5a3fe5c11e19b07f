using System.Net.Security;
using Google.Protobuf;
using Hme.Actors.Connections;
using Hme.Actors.Contracts;
using Hme.Actors.Halos;

namespace Hme.Actors.Hosting;

/// <summary>
/// The port that clients use. Akka's ClusterClient would not keep the promise of --tls, that a client cannot join: Akka's
/// protocol trusts every peer with every actor. Here they can make a few requests of bounded size, and nothing else.
/// </summary>
internal sealed class Gateway(
    Credentials? credentials,
    Func<IMessage, CancellationToken, Task<IMessage>> answer,
    HaloConnections halos
) : IDisposable
{
    /// <summary>Requests above this size take turns.</summary>
    private const int SmallBytes = 64 << 10;

    private static readonly TimeSpan Idle = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan Transfer = TimeSpan.FromMinutes(2);

    private readonly SemaphoreSlim largeTurns = new(2);

    /// <inheritdoc cref="TcpServer.Handler"/>
    public Action? Serve(Stream stream, CancellationTokenSource deadline)
    {
        // Without TLS every caller counts as a node.
        bool isNode = true;
        if (credentials is not null)
        {
            var secure = new SslStream(stream);
            secure.AuthenticateAsServer(credentials.AsServer());
            isNode = credentials.IsNode(secure.RemoteCertificate);
            stream = secure;
        }
        try
        {
            for (; ; deadline.CancelAfter(Idle))
            {
                if (Exchange(stream, isNode, deadline) is not { } receiver)
                    continue;
                deadline.CancelAfter(Timeout.Infinite);
                return () => receiver(stream);
            }
        }
        catch (InvalidDataException failure)
        {
            stream.Write(
                Frames.Encode(Refusal.Of(RefusalKind.BadInput, $"The node refuses the request: {failure.Message}."))
            );
            return null;
        }
    }

    public void Dispose() => largeTurns.Dispose();

    /// <returns>What reads the connection from now on, if it is to carry halos.</returns>
    private Action<Stream>? Exchange(Stream stream, bool isNode, CancellationTokenSource deadline)
    {
        Span<byte> header = stackalloc byte[Frames.HeaderBytes];
        stream.ReadExactly(header);
        int length = Frames.BodyLength(header, NodeLimits.RequestBytes);
        deadline.CancelAfter(Transfer);
        if (length > SmallBytes)
            largeTurns.Wait(deadline.Token);
        try
        {
            byte[] body = new byte[length];
            stream.ReadExactly(body);
            var request = Frames.Decode(body);
            var receiver = isNode && request is OpenHaloConnection open ? halos.Receiver(open.Leader) : null;
            var reply = request switch
            {
                Handshake or OpenHaloConnection when !isNode => Refusal.Of(
                    RefusalKind.Denied,
                    "That takes a node's certificate, not a client's."
                ),
                OpenHaloConnection => receiver is null
                    ? Refusal.Of(RefusalKind.Empty, "Its shard is closed.")
                    : new Done(),
                _ => answer(request, deadline.Token).GetAwaiter().GetResult(),
            };
            stream.Write(Frames.Encode(reply));
            return receiver;
        }
        finally
        {
            if (length > SmallBytes)
                largeTurns.Release();
        }
    }
}
