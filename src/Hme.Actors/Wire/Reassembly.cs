namespace Hme.Actors.Wire;

/// <summary>Joins pieces. Akka keeps each sender's order, so a gap means that a piece, and with it the message, is lost.</summary>
internal sealed class Reassembly
{
    private const long PatienceMilliseconds = 60_000;

    private readonly Dictionary<long, (MemoryStream Bytes, long Touched)> open = [];

    /// <returns>The message that this piece completes, if any.</returns>
    /// <exception cref="InvalidDataException">The piece, or its message, is malformed.</exception>
    public IMessage? Add(Piece piece)
    {
        WireReader.Require(
            piece.Frame.Length > Piece.HeaderBytes && piece.Length is > 0 and <= NodeLimits.MessageBytes,
            "a piece has an impossible length"
        );
        if (piece.Offset == 0 && piece.Bytes.Length == piece.Length)
            return Messages.Read(piece.Bytes);

        long now = Environment.TickCount64;
        var bytes = open.Remove(piece.Number, out var partial) ? partial.Bytes : new MemoryStream();
        foreach (var (number, other) in open)
        {
            if (now - other.Touched > PatienceMilliseconds)
                open.Remove(number);
        }
        if (bytes.Length != piece.Offset)
            return null;
        bytes.Write(piece.Bytes.Span);
        if (bytes.Length >= piece.Length)
            return Messages.Read(bytes.GetBuffer().AsMemory(0, (int)bytes.Length));
        open[piece.Number] = (bytes, now);
        return null;
    }
}
