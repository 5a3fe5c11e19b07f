using System.Globalization;
using static System.FormattableString;

namespace Hme.Benchmarks;

/// <summary>Compares the default with the plans that flags can force: in one process, so that start-up does not count, and as commands.</summary>
internal static class Planner
{
    private const int Seeds = 100;

    /// <summary>A run shorter than this many seconds is repeated, and the fastest counts.</summary>
    private const double RepeatBelow = 1;

    private const int RunsInProcess = 3;
    private const int RunsAsCommand = 7;

    /// <summary>Of the fastest plans in one process, so many are timed as commands too.</summary>
    private const int PlansAsCommands = 3;

    /// <param name="arguments">Optionally, the first seed of the random networks.</param>
    public static void Run(string[] arguments)
    {
        int first = arguments is [var seed] ? int.Parse(seed, CultureInfo.InvariantCulture) : 0;
        List<Question> questions =
        [
            .. Comparison.Contests.Select(c => new Question(
                c.Model,
                File.ReadAllText(Checkout.Example(c.Model)),
                c.Times,
                c.Tolerance
            )),
            .. Enumerable.Range(first, Seeds).Select(Random),
        ];

        // The runtime compiles the solver during the first solves.
        foreach (var question in questions.Take(1).Concat(questions.TakeLast(8)))
            Measure(ReactionNetwork.Parse(question.Text), question.Times, new() { Threads = 1 }, null);
        var results = questions.ConvertAll(Compare);
        Console.WriteLine(
            $"| of {results.Count} questions, against | within twice the best | largest ratio | total time over the best plans' |\n| --- | --- | --- | --- |"
        );
        Row("`--method`", results.ConvertAll(result => (result.Default, result.ByMethod)));
        Row("`--method` or `--slow`", results.ConvertAll(result => (result.Default, result.ByAny)));
        Row("the same, random networks alone", results[^Seeds..].ConvertAll(result => (result.Default, result.ByAny)));
        Row("the same as whole commands, all questions", results.ConvertAll(result => result.AsCommands));
        var small = results[^Seeds..];
        Console.WriteLine(
            $"\nThe random networks take {small.Sum(r => r.Default):F2} s together, and {1e3 * Math.Exp(small.Average(r => Math.Log(r.Default))):F1} ms in the geometric mean. {small.Count(r => r.HasBound)} answers have a bound."
        );
    }

    private static Question Random(int seed)
    {
        var (family, text, times) = HardNetworks.Generate(seed);
        return new($"{family} {seed}", text, times, seed % 2 == 0 ? 1e-2 : 1e-3);
    }

    private static Result Compare(Question question)
    {
        var network = ReactionNetwork.Parse(question.Text);
        var options = new SolveOptions { Tolerance = question.Tolerance, Threads = 1 };
        var (usual, answer) = Measure(network, question.Times, options, null);

        // A plan that is no faster than the default does not matter, so it is not waited for.
        var limited = options with { TimeLimit = TimeSpan.FromSeconds(Math.Clamp(usual, 0.001, 10)) };
        var plans = Forced(network, limited)
            .Select(plan => (Plan: plan, Measure(network, question.Times, plan, answer).Seconds))
            .OrderBy(forced => forced.Seconds)
            .ToList();
        double command = AsCommand(question, options);
        double forcedCommand = plans
            .Take(PlansAsCommands)
            .Min(forced => double.IsFinite(forced.Seconds) ? AsCommand(question, forced.Plan) : command);
        if (usual > 2 * plans[0].Seconds || command > 2 * forcedCommand)
        {
            Console.WriteLine(
                $"{question.Name}: {1e3 * usual:F1} ms by default, and {1e3 * plans[0].Seconds:F1} ms by {string.Join(' ', Flags(plans[0].Plan))}; as commands {1e3 * command:F0} and {1e3 * forcedCommand:F0} ms"
            );
        }
        double byMethod = plans.Where(forced => forced.Plan.Slow is null).Min(forced => forced.Seconds);
        return new(usual, byMethod, plans[0].Seconds, (command, forcedCommand), answer?.ErrorKind == ErrorKind.Bound);
    }

    private static void Row(string name, List<(double Usual, double Best)> results) =>
        Console.WriteLine(
            $"| {name} | {results.Count(r => r.Usual <= 2 * r.Best)} | {results.Max(r => r.Usual / r.Best):F1} | {results.Sum(r => r.Usual) / results.Sum(r => Math.Min(r.Usual, r.Best)):F2} |"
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

    private static string[] Flags(SolveOptions plan) =>
        plan switch
        {
            { Slow: [var slow], Order: { } order } => ["--slow", slow, "--order", Invariant($"{order}")],
            { Slow: [var slow] } => ["--slow", slow],
            _ => ["--method", plan.Method.ToString().ToLowerInvariant()],
        };

    /// <summary>The CPU seconds of the published program, from its start to its report.</summary>
    private static double AsCommand(Question question, SolveOptions plan)
    {
        string[] arguments =
        [
            "solve",
            Command.Save("planner.ant", question.Text),
            "--time",
            string.Join(',', question.Times.Select(time => Invariant($"{time}"))),
            "--tolerance",
            Invariant($"{question.Tolerance}"),
            .. Flags(plan),
        ];
        double best = double.PositiveInfinity;
        for (int run = 0; run == 0 || (run < RunsAsCommand && best < RepeatBelow); run++)
            best = Math.Min(best, Command.Run(arguments).Require().CpuSeconds);
        return best;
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
        for (int run = 0; run == 0 || (run < RunsInProcess && best.Seconds < RepeatBelow); run++)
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

    private sealed record Question(string Name, string Text, double[] Times, double Tolerance);

    /// <summary>The CPU seconds of the default, and of the best plans.</summary>
    private sealed record Result(
        double Default,
        double ByMethod,
        double ByAny,
        (double Default, double ByAny) AsCommands,
        bool HasBound
    );
}
