namespace Hme.Benchmarks;

/// <summary>Compares the default with each method that a flag can force, in one process so that start-up does not count.</summary>
internal static class Planner
{
    private const int Seeds = 100;

    /// <summary>Shorter times are mostly the compiling of a kernel, and count as this.</summary>
    private const double LeastSeconds = 0.05;

    public static void Run()
    {
        List<(string Name, string Text, double[] Times, double Tolerance)> questions =
        [
            .. Comparison.Contests.Select(c =>
                (c.Model, File.ReadAllText(Checkout.Example(c.Model)), c.Times, c.Tolerance)
            ),
            .. Enumerable
                .Range(0, Seeds)
                .Select(seed =>
                {
                    var (family, text, times) = HardNetworks.Generate(seed);
                    return ($"{family} {seed}", text, times, seed % 2 == 0 ? 1e-2 : 1e-3);
                }),
        ];
        int within = 0;
        foreach (var (name, text, times, tolerance) in questions)
        {
            var network = ReactionNetwork.Parse(text);
            var options = new SolveOptions { Tolerance = tolerance, Threads = 1 };
            double usual = Seconds(network, times, options);

            // A plan that is no faster than the default does not matter, so it is not waited for.
            var limited = options with { TimeLimit = TimeSpan.FromSeconds(Math.Min(usual, 300)) };
            var (method, best) = ((SolveMethod[])[SolveMethod.Exact, SolveMethod.Hybrid, SolveMethod.Simulation])
                .Select(method =>
                    (
                        method,
                        Seconds: usual > 2 * LeastSeconds
                            ? Seconds(network, times, limited with { Method = method })
                            : usual
                    )
                )
                .MinBy(forced => forced.Seconds);
            if (usual <= 2 * best)
                within++;
            else
                Console.WriteLine($"{name}: {usual:F2} s by default, and {best:F2} s by {method}");
        }
        Console.WriteLine(
            $"For {within} of {questions.Count} questions the default costs at most twice the best forced method."
        );
    }

    /// <summary>CPU seconds; infinite without an answer that is ok.</summary>
    private static double Seconds(ReactionNetwork network, double[] times, SolveOptions options)
    {
        var before = Environment.CpuUsage.TotalTime;
        try
        {
            return Solver.Solve(network, times, options).Status == SolutionStatus.Ok
                ? Math.Max(LeastSeconds, (Environment.CpuUsage.TotalTime - before).TotalSeconds)
                : double.PositiveInfinity;
        }
        catch (SolveException)
        {
            return double.PositiveInfinity;
        }
    }
}
