using MathNet.Numerics.Statistics;

namespace Hme.Benchmarks;

/// <summary>The smallest real solve, result files and report included, against a program that does nothing.</summary>
internal static class Startup
{
    private const int Runs = 101;

    public static void Run()
    {
        string project = Directory.CreateTempSubdirectory().FullName;
        File.WriteAllText(Path.Combine(project, "Program.cs"), "return 0;");
        File.WriteAllText(
            Path.Combine(project, "empty.csproj"),
            "<Project Sdk=\"Microsoft.NET.Sdk\"><PropertyGroup><OutputType>Exe</OutputType><TargetFramework>net10.0</TargetFramework></PropertyGroup></Project>"
        );
        string program = Checkout.Publish(project, "empty"),
            hme = Checkout.Hme;
        Directory.Delete(project, recursive: true);

        // In turns, so that a change in the machine's speed touches both alike.
        string[] solve = ["solve", Checkout.Example("conversion"), "--time", "1", "--out", Checkout.Artifact("out")];
        var turns = Enumerable
            .Range(0, Runs)
            .Select(_ => (Empty: Usage.Of(program).Require(), Solve: Usage.Of(hme, solve).Require()))
            .ToList();
        Print("CPU", usage => usage.CpuSeconds);
        Print("elapsed", usage => usage.WallSeconds);

        void Print(string measure, Func<Usage, double> seconds)
        {
            double empty = turns.Select(turn => seconds(turn.Empty)).Median(),
                solved = turns.Select(turn => seconds(turn.Solve)).Median();
            Console.WriteLine(
                $"{measure}, median of {Runs}: empty program {empty * 1e3:F0} ms, hme solve {solved * 1e3:F0} ms, ratio {solved / empty:F1}"
            );
        }
    }
}
