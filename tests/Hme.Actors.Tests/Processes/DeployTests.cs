using System.Text.RegularExpressions;
using Hme.Actors.Tests.Storage;
using Npgsql;
using YamlDotNet.RepresentationModel;

namespace Hme.Actors.Tests.Processes;

/// <summary>
/// Runs the commands and environment of the files in deploy as plain processes. What a container engine would supply
/// (addresses, names, mounts and secrets) is replaced by loopback addresses, a temporary folder and the test's server.
/// </summary>
public sealed class DeployTests : IDisposable
{
    private readonly Scratch scratch = new();

    [Fact]
    public Task The_compose_file_makes_a_working_cluster()
    {
        var services = Documents("compose.yaml")[0]["services"];
        return Run(Service(services["lighthouse"]), Service(services["worker"]), network: 1, lighthouseProgram: "hme");

        static Container Service(YamlNode service) =>
            new(
                Texts(service["command"]),
                ((YamlMappingNode)service["environment"]).ToDictionary(
                    entry => $"{entry.Key}",
                    entry => $"{entry.Value}"
                )
            );
    }

    [Fact]
    public void Compose_builds_one_image_limits_all_memory_and_finds_its_variables_in_the_example()
    {
        var services = ((YamlMappingNode)Documents("compose.yaml")[0]["services"])
            .Children.Values.Cast<YamlMappingNode>()
            .ToList();
        var used = Regex
            .Matches(File.ReadAllText(PathOf("compose.yaml")), @"\$\{(\w+)")
            .Select(found => found.Groups[1].Value);
        var given = File.ReadLines(PathOf(".env.example"))
            .Where(line => line[0] != '#')
            .Select(line => line.Split('=')[0]);

        Assert.Single(services, service => service.Children.ContainsKey("build"));
        Assert.All(services, service => Assert.True(service.Children.ContainsKey("mem_limit")));
        Assert.Equal(given.Order(), used.Distinct().Order());
    }

    [Fact]
    public Task The_kubernetes_manifests_make_a_working_cluster_with_the_Lighthouse_program()
    {
        return Run(
            Deployment("kubernetes/lighthouse.yaml"),
            Deployment("kubernetes/workers.yaml"),
            network: 2,
            lighthouseProgram: "Hme.Lighthouse"
        );

        static Container Deployment(string file)
        {
            var container = Documents(file).Single(document => $"{document["kind"]}" == "Deployment")["spec"][
                "template"
            ]["spec"]["containers"][0];
            var plain = ((YamlSequenceNode)container["env"])
                .Cast<YamlMappingNode>()
                .Where(entry => entry.Children.ContainsKey("value"));
            return new(
                Texts(container["args"]),
                plain.ToDictionary(entry => $"{entry["name"]}", entry => $"{entry["value"]}"),
                $"{container["readinessProbe"]["httpGet"]["port"]}{container["readinessProbe"]["httpGet"]["path"]}"
            );
        }
    }

    public void Dispose() => scratch.Dispose();

    private static YamlNode[] Documents(string file)
    {
        var stream = new YamlStream();
        stream.Load(new StringReader(File.ReadAllText(PathOf(file))));
        return [.. stream.Select(document => document.RootNode)];
    }

    private static string PathOf(string file) => Path.Combine(Repository.Root, "deploy", file);

    private static string[] Texts(YamlNode list) => [.. ((YamlSequenceNode)list).Select(item => $"{item}")];

    private async Task Run(Container lighthouse, Container worker, int network, string lighthouseProgram)
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "needs all of 127/8 on loopback");
        var server = new NpgsqlConnectionStringBuilder(Tables.PostgresConnection());
        string prefix = $"127.251.{((2 * Environment.ProcessId) + network) % 256}.";
        await HmeProcess.Run("cluster", "certificates", "--out", scratch["certs"]);

        using var seed = Start(lighthouse, prefix + 1, lighthouseProgram);
        string address = await seed.Ready();
        using var first = Start(worker, prefix + 2, "hme");
        using var second = Start(worker, prefix + 3, "hme");
        await Task.WhenAll(first.Ready(), second.Ready());

        string[] solve = [.. CommandTests.Gene, "--states-per-actor", "32"];
        await HmeProcess.Run([.. solve, "--out", scratch["threads"]]);
        await HmeProcess.Run([
            .. solve,
            "--out",
            scratch["cluster"],
            "--cluster",
            address,
            "--tls",
            scratch["certs/client"],
        ]);
        Assert.Equal(scratch.Marginals("threads"), scratch.Marginals("cluster"));
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        Assert.Matches(@"(?m)^hme_entities_started [1-9]", await http.GetStringAsync($"http://{prefix}2:9464/metrics"));

        foreach (
            var (probe, host) in new[] { (lighthouse.Probe, 1), (worker.Probe, 2) }.Where(node =>
                node.Item1 is not null
            )
        )
            (await http.GetAsync($"http://{prefix}{host}:{probe}")).EnsureSuccessStatusCode();

        foreach (var node in new[] { second, first, seed })
        {
            node.Terminate();
            await node.Succeeds(seconds: 30);
            Assert.DoesNotContain(server.Password, node.Errors, StringComparison.Ordinal);
        }

        HmeProcess Start(Container container, string host, string program) =>
            new(
                [
                    .. container.Arguments.Take(program == "hme" ? 1 : 0),
                    .. container.Arguments.Skip(1).Select(text => Localise(text, host)),
                ],
                container.Environment.ToDictionary(entry => entry.Key, entry => Localise(entry.Value, host)),
                program
            );

        string Localise(string text, string host) =>
            Regex.Replace(
                text,
                @"0\.0\.0\.0|\$\(POD_IP\)|lighthouse|/certs|Host=postgres;Port=5432|\$.(HME_)?DB_PASSWORD.*",
                found =>
                    found.Value switch
                    {
                        "0.0.0.0" or "$(POD_IP)" => host,
                        "lighthouse" => prefix + 1,
                        "/certs" => scratch["certs/node"],
                        "Host=postgres;Port=5432" => $"Host={server.Host};Port={server.Port}",
                        _ => server.Password,
                    }
            );
    }

    private sealed record Container(string[] Arguments, Dictionary<string, string> Environment, string Probe = null);
}
