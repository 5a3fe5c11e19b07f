using System.Text;
using System.Text.RegularExpressions;

namespace Hme.Cluster.Tests.Packaging;

/// <summary>
/// Runs the blocks marked sh, r, python and csharp of each page, from the root of a copy of the checkout. A page's first two kinds
/// run in order in one shell. Its Python blocks then run as one program, and so do its C# blocks. Blocks marked otherwise are not run.
/// </summary>
[Collection("builds")]
public sealed class DocsTests : IDisposable
{
    private readonly Workspace space = new("hme-docs-");

    public static TheoryData<string> Pages =>
        [
            .. Directory
                .GetFiles(Repository.Root, "README.md")
                .Concat(Directory.GetFiles(Path.Combine(Repository.Root, "docs"), "*.md"))
                .Where(path => Blocks(File.ReadAllText(path)).Length > 0)
                .Select(path => Path.GetRelativePath(Repository.Root, path)),
        ];

    public void Dispose() => space.Dispose();

    [Theory]
    [MemberData(nameof(Pages))]
    public void The_examples_of_a_page_run(string page) =>
        RunPage(File.ReadAllText(Path.Combine(Repository.Root, page))).Succeeded();

    [Theory]
    [InlineData("sh", "hme check absent.ant\necho the last command succeeds", "absent.ant")]
    [InlineData("python", "import pandas; pandas.read_csv('absent.csv')", "absent.csv")]
    [InlineData("r", "read.csv('absent.csv')", "absent.csv")]
    public void A_broken_example_is_noticed(string language, string code, string cause)
    {
        var ending = RunPage($"Text.\n\n```{language}\n{code}\n```\n");
        Assert.NotEqual(0, ending.Code);
        Assert.Contains(cause, ending.Output);
    }

    private static (string Language, string Code)[] Blocks(string page) =>
        [
            .. Regex
                .Matches(
                    page.ReplaceLineEndings("\n"),
                    @"^( *)```(sh|python|r|csharp)\n(.*?)^ *```",
                    RegexOptions.Multiline | RegexOptions.Singleline
                )
                .Select(match =>
                    (
                        match.Groups[2].Value,
                        Regex.Replace(match.Groups[3].Value, "^" + match.Groups[1].Value, "", RegexOptions.Multiline)
                    )
                ),
        ];

    private Ending RunPage(string page)
    {
        Repository.FullRunOnly("runs the examples of the docs");
        var blocks = Blocks(page);
        string All(string language) =>
            string.Concat(blocks.Where(block => block.Language == language).Select(block => block.Code));
        Assert.SkipWhen(All("r").Length > 0 && !Works("command -v Rscript"), "needs Rscript, which is not on the path");
        var script = new StringBuilder("set -eo pipefail\n");
        foreach (var (index, (language, code)) in blocks.Index())
        {
            script.AppendLine(
                language switch
                {
                    // These tests are what that line would run.
                    "sh" => Regex.Replace(code, @"^.*(dotnet test|\.ci/run).*$", "", RegexOptions.Multiline),
                    "r" => $"Rscript '{space.Write($"block{index}.R", code)}'",
                    _ => "",
                }
            );
        }
        if (All("python") is { Length: > 0 } lines)
            script.Append(Python()).Append(" '").Append(space.Write("page.py", lines)).AppendLine("'");
        if (All("csharp") is { Length: > 0 } program)
            script.AppendLine(Project(program));

        string hme = space.Write("bin/hme", $"#!/bin/sh\nexec '{string.Join("' '", ChildProcess.Hme)}' \"$@\"\n");
        ChildProcess.Run(space.Root, ["chmod", "+x", hme]).Succeeded();

        // A home of its own keeps `dotnet tool install --global` away from the user's tools.
        string settings = Path.Combine(
            Environment.GetFolderPath(Environment.SpecialFolder.UserProfile),
            ".nuget/NuGet/NuGet.Config"
        );
        if (File.Exists(settings))
            space.Write("home/.nuget/NuGet/NuGet.Config", File.ReadAllText(settings));
        var ending = ChildProcess.Run(
            Checkout.CopyTo(space["checkout"]),
            ["sh", "-c", "bash -x \"$0\" </dev/null >\"$0.log\" 2>&1", space.Write("page.sh", script.ToString())],
            ("PATH", $"{space["home/.dotnet/tools"]}:{space["bin"]}:{Environment.GetEnvironmentVariable("PATH")}"),
            ("DOTNET_CLI_HOME", space["home"]),
            ("DOTNET_ADD_GLOBAL_TOOLS_TO_PATH", "false"),
            ("NUGET_PACKAGES", Checkout.PackageCache),
            ("RunAnalyzers", "false"),
            ("HME_PROGRAM", hme),
            ("PYTHONPATH", space["checkout/python/src"]),
            ("MPLBACKEND", "Agg")
        );
        return ending with { Output = File.ReadAllText(space["page.sh.log"]) };
    }

    /// <summary>The first interpreter that has what the Python package needs. Without one, the test is skipped.</summary>
    private static string Python()
    {
        string python = Array.Find(["python3", "/usr/bin/python3"], name =>
            Works($"{name} -c 'import pandas, matplotlib'")
        );
        Assert.SkipWhen(python is null, "needs Python with pandas and matplotlib");
        return python;
    }

    private static bool Works(string command) => ChildProcess.Run(".", ["sh", "-c", command]).Code == 0;

    /// <returns>The command that runs the program.</returns>
    private string Project(string program)
    {
        const string Using = @"^using [\w.]+;$";
        var usings = Regex
            .Matches(program, Using, RegexOptions.Multiline)
            .Select(match => match.Value)
            .Append("using Hme.Numerics;")
            .Distinct();
        space.Write(
            "program/Program.cs",
            string.Join('\n', usings) + "\n" + Regex.Replace(program, Using, "", RegexOptions.Multiline)
        );
        space.Write(
            "program/program.csproj",
            $"""
            <Project Sdk="Microsoft.NET.Sdk">
              <PropertyGroup><OutputType>Exe</OutputType><TargetFramework>net10.0</TargetFramework><ImplicitUsings>enable</ImplicitUsings></PropertyGroup>
              <ItemGroup><Reference Include="{typeof(ReactionNetwork).Assembly.Location}" /></ItemGroup>
            </Project>
            """
        );
        return $"dotnet run --project '{space["program"]}'";
    }
}
