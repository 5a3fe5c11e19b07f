namespace Hme.Tests;

/// <summary>Finds the checkout and the optional reference data beside it.</summary>
internal static class Repository
{
    public static string Root { get; } = FindRoot();

    public static string Example(string name) => Path.Combine(Root, "examples", name);

    /// <summary>A file of the reference data in ../shared. Skips the calling test when that folder is absent.</summary>
    public static string Shared(string relativePath)
    {
        var folder = Path.GetFullPath(Path.Combine(Root, "..", "shared"));
        Assert.SkipUnless(Directory.Exists(Path.Combine(folder, "dsmts")), "needs the reference data in ../shared");
        return Path.Combine(folder, relativePath);
    }

    /// <summary>Skips a test that takes long or needs a server, unless HME_FULL_TESTS=1, as .ci/run sets it.</summary>
    public static void FullRunOnly(string reason) =>
        Assert.SkipUnless(
            Environment.GetEnvironmentVariable("HME_FULL_TESTS") == "1",
            $"{reason}; set HME_FULL_TESTS=1 to run it"
        );

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "Hme.sln")))
            folder = folder.Parent ?? throw new InvalidOperationException("The tests run from inside the checkout.");
        return folder.FullName;
    }
}
