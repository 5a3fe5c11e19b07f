using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;

namespace Hme.Benchmarks;

/// <summary>Loads every SBML file with reactions in a folder, as it is or with the option that its refusal names.</summary>
internal static partial class Survey
{
    /// <summary>Each cause of a refusal, with the words that show it.</summary>
    private static readonly (string Cause, string Words)[] Causes =
    [
        (
            "a fractional, negative or changing stoichiometry",
            "its stoichiometry|molecules of a species in one reaction"
        ),
        ("a rate rule that depends on counts", "rate rule for"),
        ("a reaction without a law", "has no rate law"),
        ("the function `delay`", "'delay'"),
        ("a fast reaction", "fast="),
        ("a package in use", "SBML package"),
        ("a concentration set in a compartment that jumps", "whose size can jump"),
        ("a name or a function that is not defined", "has no value|is unknown|is not defined|not a number"),
        ("a negative amount", "a count lies between"),
        ("a size limit", "The limit of"),
    ];

    public static void Run(string[] arguments)
    {
        if (arguments is not [var folder])
            throw new ArgumentException("Name the folder that holds the models.");
        var outcomes = Directory
            .EnumerateFiles(folder, "*.xml", SearchOption.AllDirectories)
            .Where(path => ReactionTag().IsMatch(File.ReadAllText(path)))
            .Order(StringComparer.Ordinal)
            .Select(Try)
            .ToList();
        string table = Checkout.Artifact("survey.tsv");
        File.WriteAllLines(
            table,
            outcomes.Select(o => FormattableString.Invariant($"{o.Path}\t{o.Kind}\t{o.Seconds:F3}\t{o.Message}"))
        );
        Console.WriteLine("| outcome | files |\n| --- | --- |");
        foreach (var kind in outcomes.GroupBy(o => o.Kind).OrderBy(g => g.Key[0]).ThenByDescending(g => g.Count()))
            Console.WriteLine($"| {kind.Key} | {kind.Count()} |");
        Console.WriteLine(
            $"{outcomes.Count(o => o.Message.Length == 0)} of {outcomes.Count} load. The slowest took {outcomes.Max(o => o.Seconds):F2} s. Each file is in {table}."
        );
    }

    private static Outcome Try(string path)
    {
        var clock = Stopwatch.StartNew();
        string kind = "loads as it is";
        string? refusal = Refusal(path, new());
        if (refusal is not null && NamedSize().Match(refusal) is { Success: true } size)
        {
            kind = "loads with the `--system-size` that the message gives";
            refusal = Refusal(
                path,
                new() { SystemSize = double.Parse(size.Groups[1].Value, CultureInfo.InvariantCulture) }
            );
        }
        if (refusal is not null)
            kind =
                $"refused: {Array.Find(Causes, cause => Regex.IsMatch(refusal, cause.Words)).Cause ?? "another cause"}";
        return new(path, kind, clock.Elapsed.TotalSeconds, refusal ?? "");
    }

    private static string? Refusal(string path, LoadOptions options)
    {
        try
        {
            ReactionNetwork.Load(path, options);
            return null;
        }
        catch (ModelException refusal)
        {
            return refusal.InnerException!.Message;
        }
    }

    [GeneratedRegex(@"<(\w+:)?reaction[\s>]")]
    private static partial Regex ReactionTag();

    [GeneratedRegex(@"--system-size (\d+(\.\d+)?(e-?\d+)?)")]
    private static partial Regex NamedSize();

    private sealed record Outcome(string Path, string Kind, double Seconds, string Message);
}
