using System.Diagnostics;
using System.Globalization;

namespace Hme.Benchmarks;

/// <summary>Counts how often a run that ends ok is truly within its tolerance.</summary>
internal static class Honesty
{
    public static void Run(string[] arguments)
    {
        int[] numbers = [.. arguments.Skip(1).Select(argument => int.Parse(argument, CultureInfo.InvariantCulture))];
        var trials = new List<Trial>();
        foreach (int seed in Enumerable.Range(numbers.ElementAtOrDefault(1), numbers.Length > 0 ? numbers[0] : 1000))
        {
            var draw = arguments is ["near" or "graded" or "peaks", ..] ? null : new WideNetworks(seed).Next();
            if (draw is not null && numbers is [1, ..])
                Console.Error.WriteLine($"// time {draw.Time}\n{draw.Text}");
            var clock = Stopwatch.StartNew();
            var trial =
                draw is not null ? WideNetworks.Run(draw, seed, arguments is ["barred", ..])
                : arguments is ["graded", ..] ? HardNetworks.RunGraded(seed)
                : arguments is ["peaks", ..] ? PeakedNetworks.Run(seed)
                : HardNetworks.Run(seed);
            Console.Error.WriteLine(
                $"{seed} {trial.Family}: {trial.Solution?.Status} by {trial.Solution?.Method} in {clock.Elapsed.TotalSeconds:F2} s at {trial.Tolerance:0e0}, estimate {trial.Solution?.ErrorEstimate:0.0e0}, error {trial.Error:0.0e0}{(trial.Error > trial.Solution?.ErrorEstimate + 1e-4 ? ", above the estimate" : "")}"
            );

            // Distributions of large counts are long, and only the account is needed from here on.
            trials.Add(trial with { Solution = trial.Solution is { } whole ? new([], whole.Account) : null });
        }
        Console.WriteLine(
            "| family | networks | ended `ok` | of those, within the tolerance | largest error / tolerance |\n| --- | --- | --- | --- | --- |"
        );
        foreach (
            var (name, family) in trials
                .GroupBy(trial => trial.Family)
                .Select(group => (group.Key, group.ToList()))
                .Append(("all", trials))
        )
        {
            var ok = family.FindAll(trial => trial.IsOk);
            Console.WriteLine(
                $"| {name} | {family.Count} | {ok.Count} | {ok.Count(trial => trial.Error <= trial.Tolerance)} | {ok.Select(trial => trial.Error / trial.Tolerance).DefaultIfEmpty().Max():F2} |"
            );
        }
        var rest = trials.FindAll(trial => !trial.IsOk);
        Console.WriteLine(
            $"\nOf the other {rest.Count}, {rest.Count(trial => trial.Solution is null)} gave no answer, and {rest.Count(trial => trial.Error > trial.Solution?.ErrorEstimate)} had an error above their estimate."
        );
    }
}
