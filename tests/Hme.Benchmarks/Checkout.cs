namespace Hme.Benchmarks;

/// <summary>The places that the benchmarks read and write.</summary>
internal static class Checkout
{
    private static readonly Lazy<string> Published = new(() =>
        Environment.GetEnvironmentVariable("HME_PROGRAM") ?? Publish(Path.Combine(Root, "src", "Hme.Cluster"), "hme")
    );

    public static string Root { get; } = Find(new(AppContext.BaseDirectory));

    /// <summary>The command as users get it, published on first use, unless HME_PROGRAM names another build.</summary>
    public static string Hme => Published.Value;

    public static string Example(string name) => Path.Combine(Root, "examples", $"{name}.ant");

    /// <summary>Where a model's sampled reference is kept, if it has one.</summary>
    public static string OwnReference(string name) => Path.Combine(Root, "tests", "References", $"{name}.csv");

    /// <summary>A model's best reference, or null.</summary>
    public static string? Reference(string name) =>
        File.Exists(OwnReference(name)) ? OwnReference(name) : Shared($"reference/{name}.csv");

    public static string Artifact(string name) =>
        Path.Combine(Directory.CreateDirectory(Path.Combine(Root, "artifacts", "benchmarks")).FullName, name);

    /// <summary>A file of the reference data beside the checkout, or null.</summary>
    public static string? Shared(string path) =>
        Path.GetFullPath(Path.Combine(Root, "..", "shared", path)) is var full && File.Exists(full) ? full : null;

    public static string Publish(string project, string program)
    {
        Usage.Of("dotnet", "publish", project, "-c", "Release", "-o", Artifact(program)).Require();
        return Path.Combine(Artifact(program), program);
    }

    private static string Find(DirectoryInfo folder) =>
        File.Exists(Path.Combine(folder.FullName, "Hme.sln")) ? folder.FullName : Find(folder.Parent!);
}
