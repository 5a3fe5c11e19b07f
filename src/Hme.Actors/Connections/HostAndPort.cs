using System.Globalization;

namespace Hme.Actors.Connections;

internal sealed record HostAndPort(string Host, int Port)
{
    /// <summary>Reads HOST:PORT, with an IPv6 address in brackets. Null if the text is not that.</summary>
    public static HostAndPort? Parse(string text)
    {
        int colon = text.LastIndexOf(':');
        string host = text[..Math.Max(colon, 0)].Trim('[', ']');
        return
            Uri.CheckHostName(host) != UriHostNameType.Unknown
            && ushort.TryParse(text.AsSpan(colon + 1), NumberStyles.None, CultureInfo.InvariantCulture, out ushort port)
            && port > 0
            ? new(host, port)
            : null;
    }

    public override string ToString() => Host.Contains(':') ? $"[{Host}]:{Port}" : $"{Host}:{Port}";
}
