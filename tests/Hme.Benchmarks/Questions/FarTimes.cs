namespace Hme.Benchmarks;

/// <summary>Shows that the cost hardly depends on the end time.</summary>
internal static class FarTimes
{
    public static void Run()
    {
        Console.WriteLine("| network | time | CPU seconds | true error |\n| --- | --- | --- | --- |");
        string folder = Path.GetDirectoryName(Command.Shared("long-runs/bursts.ant"))!;
        foreach (string reference in Directory.GetFiles(folder, "*.csv").Order(StringComparer.Ordinal))
        {
            string name = Path.GetFileName(reference).Split('.')[0];
            string times = string.Join(',', Distributions.Times(Distributions.Read(reference)))
                .Replace("Infinity", "inf");
            double seconds = Command.Seconds(3, "solve", Path.Combine(folder, $"{name}.ant"), "--time", times);
            Console.WriteLine($"| {name} | {times} | {seconds:F2} | {Command.ErrorFrom(reference):0.0e0} |");
        }
        double Gene(string time) => Command.Seconds(5, "solve", Checkout.Example("gene"), "--time", time);
        double near = Gene("20");
        Console.WriteLine(
            $"\ngene.ant takes {near:F2} s to time 20, {Gene("1e6") / near:F1} times that to 1e6, and {Gene("inf") / near:F1} times that to inf."
        );
    }
}
