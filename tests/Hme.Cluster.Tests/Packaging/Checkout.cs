namespace Hme.Cluster.Tests.Packaging;

/// <summary>Copies of the repository in which a test may build without touching the files of the running build.</summary>
internal static class Checkout
{
    private static readonly string[] Generated =
    [
        ".git",
        ".vs",
        "bin",
        "obj",
        "artifacts",
        "results",
        "TestResults",
        "build",
        "dist",
    ];

    /// <summary>The folder of restored packages, which builds in a copy share.</summary>
    public static string PackageCache { get; } =
        Environment.GetEnvironmentVariable("NUGET_PACKAGES")
        ?? Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".nuget", "packages");

    /// <summary>The working tree as it is now, committed or not.</summary>
    public static string CopyTo(string target)
    {
        Copy(new(Repository.Root), target);
        return target;
    }

    private static void Copy(DirectoryInfo source, string target)
    {
        Directory.CreateDirectory(target);
        foreach (var file in source.GetFiles())
            file.CopyTo(Path.Combine(target, file.Name));
        foreach (var folder in source.GetDirectories().Where(folder => !Generated.Contains(folder.Name)))
            Copy(folder, Path.Combine(target, folder.Name));
    }
}
