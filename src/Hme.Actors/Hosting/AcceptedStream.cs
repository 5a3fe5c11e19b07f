using System.Net.Sockets;

namespace Hme.Actors.Hosting;

/// <summary>
/// A gateway's connection, which may turn out to be a halo line. A socket that has once been used asynchronously stays in
/// the runtime's event loop, where every packet wakes several threads. So it is polled until its first request has come.
/// </summary>
internal sealed class AcceptedStream(Socket socket) : NetworkStream(socket, ownsSocket: true)
{
    private const int LongestPause = 50;

    /// <summary>Known to be no line. Until then only a handshake or a short answer is written, which cannot block.</summary>
    public bool IsClient { get; set; }

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        if (IsClient)
            return await base.ReadAsync(buffer, cancellationToken);
        for (int pause = 1; !Socket.Poll(0, SelectMode.SelectRead); pause = Math.Min(2 * pause, LongestPause))
            await Task.Delay(pause, cancellationToken);
        return Read(buffer.Span);
    }

    public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
    {
        if (IsClient)
            return base.WriteAsync(buffer, cancellationToken);
        Write(buffer.Span);
        return ValueTask.CompletedTask;
    }

    /// <summary>The base class would copy through an array of its own.</summary>
    public override int Read(Span<byte> buffer)
    {
        int count = Socket.Receive(buffer, SocketFlags.None, out var error);
        return error == SocketError.Success
            ? count
            : throw new IOException("The connection broke.", new SocketException((int)error));
    }
}
