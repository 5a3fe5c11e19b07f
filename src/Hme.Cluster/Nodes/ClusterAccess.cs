using System.CommandLine;
using Hme.Actors.Clients;
using Hme.Actors.Connections;
using Hme.Cluster.Options;

namespace Hme.Cluster.Nodes;

/// <summary>The options that say where a cluster is and prove who is asking.</summary>
internal sealed class ClusterAccess(string purpose, string? fallback = null)
{
    public const string DefaultPort = "4053";

    public ValueOption Cluster { get; } =
        new("--cluster", "HOST:PORT", $"{purpose} Several may be given, with commas.", fallback);

    public ValueOption Tls { get; } = TlsOption();

    public static ValueOption TlsOption() =>
        new("--tls", "DIR", "A folder that 'hme cluster certificates' made; HME_TLS if absent.");

    /// <summary>The option's value, or else the variable's.</summary>
    public static string? Setting(ParseResult line, ValueOption option, string variable) =>
        line.Text(option) ?? (Environment.GetEnvironmentVariable(variable) is { Length: > 0 } value ? value : null);

    /// <summary>Thrown under a test of RuntimeFeature, so that the native compiler leaves out the code after it.</summary>
    public static UsageException NoActors() => new("This native program has no actors. Start hme itself.");

    public static HostAndPort[] Parse(string? list) =>
        Array.ConvertAll(list?.Split(',', StringSplitOptions.TrimEntries) ?? [], text =>
            HostAndPort.Parse(text)
            ?? throw new UsageException($"--cluster takes HOST:PORT, as in 127.0.0.1:{DefaultPort}, not '{text}'.")
        );

    public static Credentials? Load(string? folder)
    {
        try
        {
            return folder is null ? null : Credentials.Load(folder);
        }
        catch (FormatException failure)
        {
            throw new UsageException(failure.Message, failure);
        }
    }

    public void AddTo(Command command)
    {
        command.Add(Cluster);
        command.Add(Tls);
    }

    public string? TlsFolder(ParseResult line) =>
        Setting(line, Tls, "HME_TLS") is { } folder ? Path.GetFullPath(folder) : null;

    public GatewayLink Link(ParseResult line) => new(Parse(line.Text(Cluster)), Load(TlsFolder(line)));
}
