using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using Hme.Actors.Halos;
using Hme.Actors.Members;
using Hme.Actors.Protocol;

namespace Hme.Actors.Hosting;

/// <summary>
/// The port that clients use. They never speak to Akka, whose protocol trusts every peer with every actor: here they can
/// make a few requests of bounded size, and nothing else. Members also open their lines through it.
/// </summary>
internal sealed class Gateway : IDisposable
{
    /// <summary>Messages above this size take turns.</summary>
    private const int SmallBytes = 64 << 10;

    private static readonly TimeSpan Handshake = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan Idle = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan Transfer = TimeSpan.FromMinutes(2);

    private readonly CancellationTokenSource closing = new();
    private readonly SemaphoreSlim largeTurns = new(2);
    private readonly Credentials? credentials;
    private readonly Handler answer;
    private readonly HaloConnections lines;
    private int connections;

    public Gateway(Socket listener, Credentials? credentials, Handler answer, HaloConnections lines)
    {
        (this.credentials, this.answer, this.lines) = (credentials, answer, lines);
        _ = Accept(listener, closing.Token);
    }

    /// <summary>Answers a request. Without TLS every caller counts as a node.</summary>
    public delegate Task<IRemoteMessage> Handler(IRemoteMessage request, bool fromNode, CancellationToken cancellation);

    /// <exception cref="ClusterException">The port is taken, or the address is not this host's.</exception>
    public static Socket Listen(IPAddress address, int port, string option)
    {
        var socket = new Socket(address.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
        try
        {
            socket.Bind(new IPEndPoint(address, port));
            socket.Listen();
            return socket;
        }
        catch (SocketException failure)
        {
            socket.Dispose();
            string cause =
                failure.SocketErrorCode == SocketError.AddressAlreadyInUse
                    ? $"the port is in use. Choose another {option}"
                    : failure.Message;
            throw new ClusterException($"Cannot listen on {new IPEndPoint(address, port)}: {cause}.", failure);
        }
    }

    public static int PortOf(Socket listener) => ((IPEndPoint)listener.LocalEndPoint!).Port;

    public void Dispose() => closing.Cancel();

    private async Task Accept(Socket listener, CancellationToken cancellation)
    {
        while (!cancellation.IsCancellationRequested)
        {
            try
            {
                var socket = await listener.AcceptAsync(cancellation);
                _ = Task.Run(() => Serve(socket, cancellation), CancellationToken.None);
            }
            catch (SocketException)
            {
                await Task.Delay(100, cancellation);
            }
        }
    }

    private async Task Serve(Socket socket, CancellationToken cancellation)
    {
        try
        {
            if (Interlocked.Increment(ref connections) > NodeLimits.Connections)
                return;
            socket.NoDelay = true;
            using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
            deadline.CancelAfter(Handshake);
            var accepted = new AcceptedStream(socket);
            await using Stream stream = credentials is null ? accepted : new SslStream(accepted);
            bool fromNode = true;
            if (stream is SslStream secure)
            {
                await secure.AuthenticateAsServerAsync(credentials!.AsServer(), deadline.Token);
                fromNode = credentials.IsNode(secure.RemoteCertificate);
            }
            while (await Exchange(stream, accepted, fromNode, deadline))
                deadline.CancelAfter(Idle);
        }
        catch (Exception)
        {
            // Whatever a caller does ends its own connection and nothing else.
        }
        finally
        {
            Interlocked.Decrement(ref connections);
            socket.Dispose();
        }
    }

    /// <summary>A line lasts as long as its shard, and does not count against the clients' connections.</summary>
    private async Task Carry(OpenHaloConnection line, Stream stream, CancellationToken cancellation)
    {
        Interlocked.Decrement(ref connections);
        try
        {
            await lines.Serve(line, stream, cancellation);
        }
        finally
        {
            Interlocked.Increment(ref connections);
        }
    }

    private async Task<bool> Exchange(
        Stream stream,
        AcceptedStream accepted,
        bool fromNode,
        CancellationTokenSource deadline
    )
    {
        uint length = await Frames.ReadLength(stream, deadline.Token);
        deadline.CancelAfter(Transfer);
        accepted.IsClient |= length > SmallBytes;
        bool hasTurn = false;
        try
        {
            await TakeTurnIf(length is > SmallBytes and <= NodeLimits.RequestBytes);
            var request = await Frames.ReadBody(stream, length, NodeLimits.RequestBytes, deadline.Token);
            if (request is OpenHaloConnection line && fromNode && !hasTurn)
            {
                await Carry(line, stream, deadline.Token);
                return false;
            }
            accepted.IsClient = true;
            await TakeTurnIf(request is Fetch);
            await Frames.Write(stream, await answer(request, fromNode, deadline.Token), deadline.Token);
            return true;
        }
        catch (InvalidDataException failure)
        {
            await Frames.Write(
                stream,
                new Refusal(RefusalKind.BadInput, $"The node refuses the request: {failure.Message}."),
                deadline.Token
            );
            return false;
        }
        finally
        {
            if (hasTurn)
                largeTurns.Release();
        }

        async Task TakeTurnIf(bool large)
        {
            if (!large || hasTurn)
                return;
            await largeTurns.WaitAsync(deadline.Token);
            hasTurn = true;
        }
    }
}
