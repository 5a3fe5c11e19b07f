using Hme.Actors.Contracts;

namespace Hme.Actors.Protocol;

/// <summary>Joins chunks. Akka keeps each sender's order, so a gap means that a chunk, and with it the message, is lost.</summary>
internal sealed class Reassembly
{
    private const long PatienceMilliseconds = 60_000;

    private readonly Dictionary<long, (MemoryStream Bytes, long Touched)> open = [];

    /// <returns>The message that this chunk completes, if any.</returns>
    /// <exception cref="InvalidDataException">The chunk, or its message, is malformed.</exception>
    public IRemoteMessage? Add(Chunk chunk)
    {
        Decoding.Require(
            chunk.Frame.Length > Chunk.HeaderBytes && chunk.Length is > 0 and <= NodeLimits.MessageBytes,
            "a chunk has an impossible length"
        );
        if (chunk.Offset == 0 && chunk.Bytes.Length == chunk.Length)
            return MessageMapper.Read(chunk.Bytes);

        long now = Environment.TickCount64;
        var bytes = open.Remove(chunk.Number, out var partial) ? partial.Bytes : new MemoryStream();
        foreach (var (number, other) in open)
        {
            if (now - other.Touched > PatienceMilliseconds)
                open.Remove(number);
        }
        if (bytes.Length != chunk.Offset)
            return null;
        bytes.Write(chunk.Bytes.Span);
        if (bytes.Length >= chunk.Length)
            return MessageMapper.Read(bytes.GetBuffer().AsMemory(0, (int)bytes.Length));
        open[chunk.Number] = (bytes, now);
        return null;
    }
}
