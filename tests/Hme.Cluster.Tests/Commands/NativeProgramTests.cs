using System.Text.RegularExpressions;
using Hme.Cluster.Commands;
using Hme.Native;

namespace Hme.Cluster.Tests.Commands;

public sealed class NativeProgramTests : IDisposable
{
    private const string Haswell = "sse2 avx avx2 bmi1 bmi2 f16c fma abm movbe";
    private const string Skylake = Haswell + " avx512f avx512bw avx512cd avx512dq avx512vl";
    private const string Zen4 = Skylake + " avx512vbmi";

    private readonly Workspace space = new();

    public void Dispose() => space.Dispose();

    [Theory]
    [InlineData("solve m.ant", Zen4, "hme-avx512")]
    [InlineData("solve m.ant", Skylake, "hme-avx2")]
    [InlineData("solve m.ant", Haswell, "hme-avx2")]
    [InlineData("solve m.ant", "sse2 avx", "hme-runtime")]
    [InlineData("solve m.ant --actors", Zen4, "hme-runtime")]
    [InlineData("fit m.ant --cluster=127.0.0.1:4053", Zen4, "hme-runtime")]
    [InlineData("--verbose node", Zen4, "hme-runtime")]
    [InlineData("resume", Zen4, "hme-runtime")]
    public void The_launcher_chooses_by_command_and_processor(string line, string flags, string first)
    {
        string[] programs = Programs.For(line.Split(' '), flags.Split(' '));
        Assert.Equal((first, "hme-runtime"), (programs[0], programs[^1]));
    }

    [Fact]
    public void Every_local_command_is_sent_to_a_native_program() =>
        Assert.All(Dispatcher.LocalCommands(), command =>
            Assert.Equal("hme-avx2", Programs.For([command.Name], Haswell.Split(' '))[0])
        );

    [Theory]
    [InlineData("solve conversion.ant --time 0:2:0.25 --joint S1,S2 --sensitivity k1")]
    [InlineData("solve conversion.ant --time 1 --start start.xlsx")]
    [InlineData("solve binding.xml --volume 1fL --time 1,inf")]
    [InlineData("solve enzyme.ant --time 100 --method hybrid")]
    [InlineData("solve gene.ant --time 1 --slow Goff,Gon,M --order 4 --joint M,P")]
    [InlineData("solve functions.ant --time 1 --slow none --order 4")]
    [InlineData("simulate functions.ant --time 1 --runs 500")]
    [InlineData("simulate gene.ant --time 1 --runs 100 --method jump-diffusion")]
    [InlineData("passage conversion.ant --until S2>10")]
    [InlineData("sweep conversion.ant --time 1 --vary k1=0.1,0.2 --vary k2=0.3,0.4")]
    [InlineData("fit telegraph.ant telegraph-cells.csv --free kon,koff,ktx")]
    public void The_native_programs_write_the_bytes_of_the_runtime(string line)
    {
        string folder = Path.GetDirectoryName(ChildProcess.Published) ?? "";
        Assert.SkipUnless(
            File.Exists(Path.Combine(folder, "hme-runtime")),
            "needs HME_PROGRAM to name a published hme with native programs"
        );
        Workspace.Hme("examples", space.Root).Succeeded();
        space.Write("functions.ant", "=> X; 200*(2 + sin(X/40))\nX => ; X^1.3*exp(-X/3000)\nX = 100\n");
        File.WriteAllBytes(space["start.xlsx"], Workbook.Of(Row("S1", "S2", "probability") + Row("40", "10", "1")));
        string[] flags = File.ReadLines("/proc/cpuinfo")
            .First(text => text.StartsWith("flags", StringComparison.Ordinal))
            .Split(' ');

        string[] natives =
        [
            .. Programs.For(line.Split(' '), flags)[..^1].Where(name => File.Exists(Path.Combine(folder, name))),
        ];

        Assert.SkipWhen(natives.Length == 0, "needs a processor that a native program suits");
        Assert.All(natives, native => Assert.Equal(Outcome("hme-runtime", native), Outcome(native, native)));

        // The width of a vector decides the order of some sums, so the runtime is held to that of the native program.
        string[] Outcome(string program, string width)
        {
            var ending = ChildProcess
                .Run(
                    space.Root,
                    [Path.Combine(folder, program), .. line.Split(' ')],
                    ("DOTNET_EnableAVX512", width == "hme-avx512" ? "1" : "0")
                )
                .Succeeded();
            var files = space.AllResults().Select(file => file.Key + WithoutSeconds(file.Value));
            return [ending.Output, ending.Error, .. files];
        }
    }

    private static string WithoutSeconds(string text) => Regex.Replace(text, "seconds(\": |</dt><dd>)[^,<]*", "");

    private static string Row(params string[] cells) =>
        $"<row>{string.Concat(cells.Select(cell => $"<c t='inlineStr'><is><t>{cell}</t></is></c>"))}</row>";
}
