using System.Globalization;

namespace Hme.Benchmarks;

/// <summary>Counts how often a run that ends ok is truly within its tolerance.</summary>
internal static class Honesty
{
    public static void Run(string[] arguments)
    {
        int[] numbers = [.. arguments.Select(argument => int.Parse(argument, CultureInfo.InvariantCulture))];
        var trials = new List<Trial>();
        foreach (int seed in Enumerable.Range(numbers.ElementAtOrDefault(1), numbers.Length > 0 ? numbers[0] : 240))
        {
            var trial = HardNetworks.Run(seed);
            trials.Add(trial);
            Console.Error.WriteLine(
                $"{seed} {trial.Family}: {trial.Solution?.Status} at {trial.Tolerance:0e0}, estimate {trial.Solution?.ErrorEstimate:0.0e0}, error {trial.Error:0.0e0}{(trial.Error > trial.Solution?.ErrorEstimate ? ", above the estimate" : "")}"
            );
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
