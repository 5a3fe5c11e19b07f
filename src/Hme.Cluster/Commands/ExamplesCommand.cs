using System.CommandLine;
using Hme.Cluster.Options;
using Hme.Cluster.Screen;

namespace Hme.Cluster.Commands;

internal sealed class ExamplesCommand : HmeCommand
{
    private const string ResourcePrefix = "examples/";

    private readonly Argument<string> folder = new("DIR") { Description = "The folder to write them to." };

    public ExamplesCommand()
        : base("examples", "Write the example models and data to a folder.") => Add(folder);

    public override string[] Examples => ["hme examples models"];

    public override int Run(ParseResult line, Terminal terminal, CancellationToken cancellation)
    {
        string target = line.Path(folder);
        var assembly = typeof(ExamplesCommand).Assembly;
        var models = new SortedDictionary<string, string>(StringComparer.Ordinal);
        foreach (
            string resource in assembly
                .GetManifestResourceNames()
                .Where(name => name.StartsWith(ResourcePrefix, StringComparison.Ordinal))
        )
        {
            using var reader = new StreamReader(assembly.GetManifestResourceStream(resource)!);
            models.Add(Path.Combine(target, resource[ResourcePrefix.Length..]), reader.ReadToEnd());
        }
        foreach (var (path, text) in models)
        {
            if (File.Exists(path) && File.ReadAllText(path) != text)
                throw new UsageException(
                    $"{path} exists and differs from the example. Move it, or name another folder."
                );
        }

        Results.StagedFolder.CheckWritable(target);
        Directory.CreateDirectory(target);
        foreach (var (path, text) in models)
        {
            File.WriteAllText(path, text);
            terminal.Print(path);
        }
        return ExitCode.Done;
    }
}
