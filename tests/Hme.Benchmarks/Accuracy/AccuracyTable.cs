using System.Text.Json;

namespace Hme.Benchmarks;

/// <summary>Prints the table of docs/accuracy.md: the examples and the published models, with default options.</summary>
internal static class AccuracyTable
{
    public static void Run()
    {
        string references = Path.GetDirectoryName(Checkout.Shared("reference/gene.csv"))
            ?? throw new InvalidOperationException("This needs the reference data in ../shared.");
        Console.WriteLine(
            "| model | tolerance | method chosen | estimate | true error | seconds | `--method simulation` |\n| --- | --- | --- | --- | --- | --- | --- |"
        );
        foreach (string name in (string[])["conversion", "gene", "switch", "enzyme", "toggle", "virus"])
            Row(name, Checkout.Example(name), Checkout.Reference(name)!, 1e-3, []);
        foreach (
            string reference in Directory.GetFiles(Path.Combine(references, "published")).Order(StringComparer.Ordinal)
        )
        {
            string name = Path.GetFileNameWithoutExtension(reference);
            Row(
                name,
                Checkout.Shared($"published/{name}.xml")!,
                reference,
                1e-2,
                name == "BIOMD0000000485" ? ["--boundary", "ES"] : []
            );
        }
    }

    private static void Row(string name, string model, string referencePath, double tolerance, string[] options)
    {
        var (reference, folder) = (Distributions.Read(referencePath), Checkout.Artifact("out"));
        string[] command =
        [
            "solve",
            model,
            "--time",
            string.Join(',', Distributions.Times(reference)),
            "--tolerance",
            $"{tolerance}",
            "--threads",
            "1",
            "--out",
            folder,
            .. options,
        ];
        string sampling =
            tolerance < 1e-2
                ? ""
                : $"{Usage.Of(Checkout.Hme, [.. command, "--method", "simulation"]).Require().CpuSeconds:F2}";
        var usage = Usage.Of(Checkout.Hme, command).Require();
        var summary = JsonDocument.Parse(File.ReadAllText(Path.Combine(folder, "summary.json"))).RootElement;
        string method = summary.GetProperty("method").GetString()!;
        if (method == "hybrid")
            method =
                $"slow: {(summary.GetProperty("slow").GetArrayLength() == 0 ? "none" : string.Join(", ", summary.GetProperty("slow").EnumerateArray()))}; order {summary.GetProperty("order")}";
        double error = Command.ErrorFrom(referencePath);
        Console.WriteLine(
            $"| {name} | {tolerance:0e0} | {method} | {summary.GetProperty("errorEstimate").GetDouble():0.0e0} | {error:0.0e0} | {usage.CpuSeconds:F2} | {sampling} |"
        );
    }
}
