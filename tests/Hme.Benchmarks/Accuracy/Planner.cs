namespace Hme.Benchmarks;

/// <summary>Compares the default with the plans that flags can force, in one process so that start-up does not count.</summary>
internal static class Planner
{
    private const int Seeds = 100;

    /// <summary>About what the program takes to start. A user cannot tell shorter times apart, so they are also counted as this.</summary>
    private const double LeastSeconds = 0.01;

    /// <summary>A run shorter than this is repeated, and the fastest counts.</summary>
    private const double RepeatBelow = 1;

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
        var results = new List<(double Usual, double Method, double Any)>();
        foreach (var (name, text, times, tolerance) in questions)
        {
            var network = ReactionNetwork.Parse(text);
            var options = new SolveOptions { Tolerance = tolerance, Threads = 1 };
            var (usual, answer) = Measure(network, times, options, null);

            // A plan that is no faster than the default does not matter, so it is not waited for.
            var limited = options with { TimeLimit = TimeSpan.FromSeconds(Math.Clamp(usual, 0.001, 10)) };
            var plans = Forced(network, limited)
                .Select(plan => (plan, Measure(network, times, plan, answer).Seconds))
                .ToList();
            var (fastest, best) = plans.MinBy(forced => forced.Seconds);
            results.Add((usual, plans.Where(forced => forced.plan.Slow is null).Min(forced => forced.Seconds), best));
            string how = fastest.Slow is null ? $"{fastest.Method}" : $"{fastest.Slow[0]} slow, order {fastest.Order}";
            if (usual > 2 * Math.Max(best, LeastSeconds))
                Console.WriteLine($"{name}: {usual:F3} s by default, and {best:F3} s by {how}");
        }
        Console.WriteLine(
            $"| of {results.Count} questions, within twice the best | as timed | with {LeastSeconds} s as the least time | total time over the best plans' |\n| --- | --- | --- | --- |"
        );
        Row("`--method`", results.ConvertAll(result => (result.Usual, result.Method)));
        Row("`--method` or `--slow`", results.ConvertAll(result => (result.Usual, result.Any)));
        Row(
            "the same, on the random networks alone",
            results[^Seeds..].ConvertAll(result => (result.Usual, result.Any))
        );
    }

    private static void Row(string name, List<(double Usual, double Best)> results) =>
        Console.WriteLine(
            $"| {name} | {results.Count(r => r.Usual <= 2 * r.Best)} | {results.Count(r => r.Usual <= 2 * Math.Max(r.Best, LeastSeconds))} | {results.Sum(r => r.Usual) / results.Sum(r => Math.Min(r.Usual, r.Best)):F2} |"
        );

    /// <summary>Each method, and fixed partitions at each even order: nothing, each species, and all.</summary>
    private static IEnumerable<SolveOptions> Forced(ReactionNetwork network, SolveOptions options)
    {
        foreach (var method in (SolveMethod[])[SolveMethod.Exact, SolveMethod.Hybrid, SolveMethod.Simulation])
            yield return options with
            {
                Method = method,
            };
        yield return options with
        {
            Slow = ["all"],
        };
        foreach (string slow in network.SpeciesNames.Prepend("none"))
        {
            foreach (int order in (int[])[2, 4, 6])
                yield return options with
                {
                    Slow = [slow],
                    Order = order,
                };
        }
    }

    /// <summary>CPU seconds; infinite without an answer that is ok. A fixed partition states no error, so it must agree with the default.</summary>
    private static (double Seconds, Solution? Answer) Measure(
        ReactionNetwork network,
        double[] times,
        SolveOptions options,
        Solution? usual
    )
    {
        (double Seconds, Solution? Answer) best = (double.PositiveInfinity, null);
        for (int run = 0; run == 0 || (run < 3 && best.Seconds < RepeatBelow); run++)
        {
            var before = Environment.CpuUsage.TotalTime;
            try
            {
                var solution = Solver.Solve(network, times, options);
                double seconds = (Environment.CpuUsage.TotalTime - before).TotalSeconds;
                bool isRight =
                    solution.Status == SolutionStatus.Ok
                    || (
                        options.Slow is not null
                        && usual is not null
                        && HardNetworks.Distance(solution, usual.Snapshots) <= options.Tolerance
                    );
                best = isRight && seconds < best.Seconds ? (seconds, solution) : best;
            }
            catch (Exception failure) when (failure is SolveException or ModelException) { }
        }
        return best;
    }
}
