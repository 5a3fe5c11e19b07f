using System.Globalization;
using System.IO.Compression;

namespace Hme.Cluster.Tests.Packaging;

[Collection("builds")]
public sealed class InstallTests : IDisposable
{
    private readonly Workspace space = new("hme-install-");

    public void Dispose() => space.Dispose();

    [Fact]
    public void The_packed_library_solves_a_model_elsewhere()
    {
        Repository.FullRunOnly("packs the library");
        string source = Checkout.CopyTo(space["source"]);
        Pack(source, "src/Hme.Numerics");
        Directory.Delete(source, recursive: true);
        Assert.Contains("lib/net10.0/Hme.Numerics.xml", Entries("Hme.Numerics"));
        SolveThroughTheLibrary();
    }

    [Fact]
    public void The_tool_installs_from_a_fresh_clone()
    {
        Repository.FullRunOnly("clones the repository and packs the tool");
        Assert.SkipUnless(Path.Exists(Path.Combine(Repository.Root, ".git")), "needs a git checkout");
        ChildProcess
            .Run(space.Root, ["git", "clone", "--quiet", new Uri(Repository.Root).AbsoluteUri, "clone"])
            .Succeeded();
        Pack(space["clone"], "src/Hme.Cluster");
        Directory.Delete(space["clone"], recursive: true);
        Assert.Contains("tools/net10.0/any/hme.dll", Entries("Hme.Tool"));
        InstallAndSolve();
    }

    private void Pack(string checkout, string project) =>
        ChildProcess
            .Run(
                checkout,
                ["dotnet", "pack", project, "-o", space["packages"], "-p:RunAnalyzers=false", "-p:NuGetAudit=false"]
            )
            .Succeeded();

    private string[] Entries(string package)
    {
        using var archive = ZipFile.OpenRead(space[$"packages/{package}.{Product.Version}.nupkg"]);
        return [.. archive.Entries.Select(entry => entry.FullName)];
    }

    /// <summary>Runs dotnet with an empty package cache, where Hme's packages can only come from those just packed.</summary>
    private Ending Isolated(params string[] arguments)
    {
        space.Write(
            "nuget.config",
            $"""
            <configuration>
              <packageSources><clear /><add key="packed" value="packages" /><add key="restored" value="{Checkout.PackageCache}" /></packageSources>
              <packageSourceMapping>
                <clear />
                <packageSource key="packed"><package pattern="Hme.*" /></packageSource>
                <packageSource key="restored"><package pattern="*" /></packageSource>
              </packageSourceMapping>
            </configuration>
            """
        );
        return ChildProcess.Run(space.Root, ["dotnet", .. arguments], ("NUGET_PACKAGES", space["cache"])).Succeeded();
    }

    private void InstallAndSolve()
    {
        Isolated("tool", "install", "Hme.Tool", "--tool-path", "tool");
        ChildProcess.Run(space.Root, [space["tool/hme"], "examples", "models"]).Succeeded();
        ChildProcess.Run(space.Root, [space["tool/hme"], "solve", "models/conversion.ant", "--time", "1"]).Succeeded();
        Assert.Equal("ok", space.Summary().GetProperty("status").GetString());

        // The laws are linear, so the mean of S1 follows dS1/dt = −0.4 S1 + 0.4 (50 − S1).
        Assert.Equal(25 + (25 * Math.Exp(-0.8)), space.Rows("moments.csv", "1,S1,")[0][0], 0.2);
    }

    private void SolveThroughTheLibrary()
    {
        space.Write(
            "user/user.csproj",
            $"""
            <Project Sdk="Microsoft.NET.Sdk">
              <PropertyGroup><OutputType>Exe</OutputType><TargetFramework>net10.0</TargetFramework><InvariantGlobalization>true</InvariantGlobalization></PropertyGroup>
              <ItemGroup><PackageReference Include="Hme.Numerics" Version="{Product.Version}" /></ItemGroup>
            </Project>
            """
        );
        space.Write(
            "user/Program.cs",
            """
            using Hme.Numerics;
            var model = new NetworkBuilder().AddSpecies("X", 0).AddReaction("birth", "=> X", "3").Build();
            var solution = Solver.Solve(model, times: [1], new SolveOptions { Tolerance = 1e-5, Method = SolveMethod.Hybrid });
            System.Console.WriteLine(solution.At(1).Marginal("X").Above(0));
            """
        );
        string printed = Isolated("run", "--project", "user").Output.Trim().Split('\n')[^1];
        Assert.Equal(1 - Math.Exp(-3), double.Parse(printed, CultureInfo.InvariantCulture), 1e-5);
    }
}
