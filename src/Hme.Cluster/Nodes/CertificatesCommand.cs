using System.CommandLine;
using Hme.Actors.Connections;
using Hme.Cluster.Options;
using Hme.Cluster.Screen;

namespace Hme.Cluster.Nodes;

internal sealed class CertificatesCommand : HmeCommand
{
    private readonly ValueOption folder = new("--out", "DIR", "Where they go.", "certs");
    private readonly ValueOption days = new("--days", "N", "How long they are valid.", "825");

    public CertificatesCommand()
        : base("certificates", "Make a private authority's certificates for nodes and for clients.")
    {
        Aliases.Add("certs");
        Add(folder);
        Add(days);
    }

    public override string[] Examples => ["hme cluster certificates --out certs"];

    public override int Run(ParseResult line, Terminal terminal, CancellationToken cancellation)
    {
        string target = line.Text(folder)!;
        CertificateAuthority.Create(target, TimeSpan.FromDays(line.Whole(days, 1, 36_500)!.Value));
        terminal.Print($"Give workers and Lighthouses  --tls {Path.Combine(target, CertificateAuthority.NodeFolder)}");
        terminal.Print(
            $"Give clients                  --tls {Path.Combine(target, CertificateAuthority.ClientFolder)}"
        );
        return ExitCode.Done;
    }
}
