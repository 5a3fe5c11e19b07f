using System.Net;
using System.Net.Sockets;

namespace Hme.Actors.Connections;

/// <summary>A listening port. It serves a bounded number of connections, each on a thread of its own and against a deadline.</summary>
internal sealed class TcpServer : IDisposable
{
    private static readonly TimeSpan FirstDeadline = TimeSpan.FromSeconds(5);

    private readonly TcpListener listener;
    private readonly CancellationTokenSource closing = new();
    private readonly SemaphoreSlim room = new(NodeLimits.Connections);

    /// <exception cref="ClusterException">The port is taken, or the address is not this host's.</exception>
    public TcpServer(IPAddress address, int port, string option)
    {
        listener = new(address, port);
        try
        {
            listener.Start();
        }
        catch (SocketException failure)
        {
            bool isTaken = failure.SocketErrorCode == SocketError.AddressAlreadyInUse;
            string cause = isTaken ? $"the port is in use. Choose another {option}" : failure.Message;
            throw new ClusterException($"Cannot listen on {new IPEndPoint(address, port)}: {cause}.", failure);
        }
    }

    /// <summary>Serves one connection, which closes when the <paramref name="deadline"/> is cancelled.</summary>
    /// <returns>What goes on with the connection afterwards without counting against the limit, or null.</returns>
    public delegate Action? Handler(Stream stream, CancellationTokenSource deadline);

    public int Port => ((IPEndPoint)listener.LocalEndpoint).Port;

    public async Task Serve(Handler handler)
    {
        while (!closing.IsCancellationRequested)
        {
            try
            {
                var socket = await listener.AcceptSocketAsync(closing.Token);
                if (room.Wait(0))
                    new Thread(() => Serve(socket, handler)) { IsBackground = true }.Start();
                else
                    socket.Dispose();
            }
            catch (SocketException)
            {
                await Task.Delay(100);
            }
        }
    }

    public void Dispose()
    {
        closing.Cancel();
        listener.Dispose();
    }

    private void Serve(Socket socket, Handler handler)
    {
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(closing.Token);
        deadline.Token.Register(socket.Dispose);
        deadline.CancelAfter(FirstDeadline);
        Action? afterwards = null;
        Try(() =>
        {
            socket.NoDelay = true;
            afterwards = handler(new NetworkStream(socket, ownsSocket: true), deadline);
        });
        room.Release();
        Try(afterwards);
        socket.Dispose();
    }

    private static void Try(Action? work)
    {
        try
        {
            work?.Invoke();
        }
        catch (Exception)
        {
            // Whatever a caller does ends its own connection and nothing else.
        }
    }
}
