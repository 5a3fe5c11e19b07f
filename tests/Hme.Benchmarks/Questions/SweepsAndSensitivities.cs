namespace Hme.Benchmarks;

/// <summary>What many values of the parameters cost, against one.</summary>
internal static class SweepsAndSensitivities
{
    public static void Run()
    {
        string model = Command.Save("two-state.ant", SimulatedCells.TwoStateGene);
        foreach (string time in (string[])["5", "inf"])
        {
            double one = Command.Seconds(21, "solve", model, "--time", time);
            string[] grid = ["--vary", "kon=0.1:4:0.1", "--vary", "ktx=4:100:4"];
            double point = Command.Seconds(3, ["sweep", model, "--time", time, .. grid]) / 1000;
            Console.WriteLine(
                $"1,000 points at time {time}: {1e3 * point:F2} ms each, {one / point:F0} times less than a solve."
            );
        }

        Console.WriteLine(
            "\n| model | parameters | one solve | with sensitivities | solves |\n| --- | --- | --- | --- | --- |"
        );
        Sensitivities("two-state gene", "kon,koff,ktx", model, "--time", "5");
        Sensitivities("two-state gene, 30,000 states", "kon,koff,ktx", model, "--time", "5,inf", "--set", "ktx=15000");
        Sensitivities(
            "gene.ant, exact",
            "kon,koff,ktx,ktl",
            Checkout.Example("gene"),
            "--time",
            "20",
            "--method",
            "exact"
        );
        Sensitivities("gene.ant", "kon,koff,ktx,ktl", Checkout.Example("gene"), "--time", "20");
        Sensitivities("toggle.ant", "ktx,K,gm", Checkout.Example("toggle"), "--time", "30");
    }

    private static void Sensitivities(string name, string parameters, params string[] question)
    {
        double one = Command.Seconds(3, ["solve", .. question]);
        double all = Command.Seconds(3, ["solve", .. question, "--sensitivity", parameters]);
        Console.WriteLine($"| {name} | {parameters.Split(',').Length} | {one:F2} s | {all:F2} s | {all / one:F1} |");
    }
}
