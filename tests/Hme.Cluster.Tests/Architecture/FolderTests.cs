namespace Hme.Cluster.Tests.Architecture;

public class FolderTests
{
    public static TheoryData<string> Projects => ["Hme.Numerics", "Hme.Actors", "Hme.Cluster"];

    [Theory]
    [MemberData(nameof(Projects))]
    public void Folders_depend_one_way(string project)
    {
        var graph = new FolderGraph(Path.Combine(Repository.Root, "src", project));

        string[] cyclic =
        [
            .. graph
                .Cyclic()
                .OrderBy(pair => graph.Uses[pair].Count)
                .Select(pair =>
                    $"{pair.From} -> {pair.To} ({graph.Uses[pair].Count}): {string.Join("; ", graph.Uses[pair].Take(4))}"
                ),
        ];

        Assert.True(graph.Uses.Count > 10, "The project's code was not read.");
        Assert.True(cyclic.Length == 0, string.Join('\n', cyclic));
    }

    [Theory]
    [MemberData(nameof(Projects))]
    public void The_map_lists_every_folder_below_those_that_it_uses(string project)
    {
        string source = Path.Combine(Repository.Root, "src", project);
        string page = File.ReadAllText(Path.Combine(Repository.Root, "docs", "architecture.md"));
        string map = page.Split($"### {project}\n")[1].Split("\n#")[0];
        int Place(string folder) => map.IndexOf($"| `{folder}` |", StringComparison.Ordinal);

        string[] folders = [.. Directory.GetDirectories(source).Select(Path.GetFileName).Except(["bin", "obj"])!];
        var uses = new FolderGraph(source).Uses.Keys.Where(use => folders.Contains(use.From));

        Assert.DoesNotContain(folders, folder => Place(folder) < 0);
        Assert.Empty(uses.Where(use => Place(use.From) < Place(use.To)).ToList());
    }
}
