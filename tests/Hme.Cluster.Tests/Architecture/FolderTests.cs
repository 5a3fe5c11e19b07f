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
                .Select(pair => $"{pair.From} -> {pair.To} ({graph.Uses[pair].Count}): {string.Join("; ", graph.Uses[pair].Take(4))}"),
        ];

        Assert.True(graph.Uses.Count > 10, "The project's code was not read.");
        Assert.True(cyclic.Length == 0, string.Join('\n', cyclic));
    }

    [Theory]
    [MemberData(nameof(Projects))]
    public void The_map_names_every_folder(string project)
    {
        string map = File.ReadAllText(Path.Combine(Repository.Root, "docs", "architecture.md"));

        var folders = Directory.GetDirectories(Path.Combine(Repository.Root, "src", project)).Select(Path.GetFileName);

        Assert.All(folders.Except(["bin", "obj"]), folder => Assert.Contains($"`{folder}`", map));
    }
}
