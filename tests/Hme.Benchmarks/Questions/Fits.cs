using Hme.Numerics.Fitting;

namespace Hme.Benchmarks;

/// <summary>The cost of fits, and the coverage of their intervals.</summary>
internal static class Fits
{
    private const string GeneBounds = "kon=0.001:1000,koff=0.001:1000,ktx=1:10000";

    private const string Dusp1 = """
        Off => On; kon*(1 + a*exp(-r1*time)*(1 - exp(-r2*time)))*Off
        On => Off; koff*On
        On => On + M; ktx*On
        M => ; g*M
        Off = 1; On = 0; M = 0
        kon = 0.02; koff = 0.2; ktx = 8; g = 0.04; a = 10; r1 = 0.02; r2 = 0.02
        """;

    private const string Dusp1Bounds =
        "kon=0.0001:10,koff=0.001:10,ktx=0.1:100,g=0.01:1,a=0.1:10000,r1=0.001:1,r2=0.001:1";

    public static void Time()
    {
        string gene = Command.Save("two-state.ant", SimulatedCells.TwoStateGene);
        string[] atLimit = ["--time", "inf", "--free", GeneBounds];
        double all = Command.Seconds(
            3,
            ["fit", gene, Command.Shared("data/dex-genes.csv.gz"), "--each-column", "M", .. atLimit]
        );
        int genes = File.ReadAllLines(Path.Combine(Command.Folder, "fits.csv")).Length - 1;
        Console.WriteLine(
            $"{genes} genes: {1e3 * all / genes:F1} ms each, with all starts, the tables and the report."
        );

        double Cells(int cells)
        {
            string table = $"M\n{string.Join('\n', SimulatedCells.OfGene(new(1), 0.8, 3, 70, cells))}\n";
            return Command.Seconds(3, ["fit", gene, Command.Save("cells.csv", table), .. atLimit]);
        }
        Console.WriteLine($"A thousand cells: {Cells(1000):F2} s. A million: {Cells(1_000_000):F2} s.");

        string[] course = ["--observe", "RNA_nuc=M", "--pre-equilibrate", "--free", Dusp1Bounds];
        double seconds = Command.Seconds(
            3,
            ["fit", Command.Save("dusp1.ant", Dusp1), Command.Shared("data/dusp1.csv"), .. course]
        );
        Console.WriteLine($"The DUSP1 time course: {seconds:F1} s.");
    }

    /// <summary>The cells come from the gene's closed form, with rates that differ from one data set to the next.</summary>
    public static void Coverage()
    {
        const int Sets = 200;
        var settings = new FitSettings(["M"], [], SimulatedCells.GeneParameters) { Profile = true, Starts = 4 };
        var covered = new int[settings.Free.Length];
        int open = 0;
        for (int seed = 0; seed < Sets; seed++)
        {
            var random = new Random(seed);
            double[] truth =
            [
                HardNetworks.Between(random, 0.3, 2),
                HardNetworks.Between(random, 0.5, 5),
                HardNetworks.Between(random, 20, 150),
            ];
            long[] cells = SimulatedCells.OfGene(random, truth[0], truth[1], truth[2], 1000);
            var fit = SimulatedCells.Fit(
                SimulatedCells.TwoStateGene,
                settings,
                SimulatedCells.Sample(double.PositiveInfinity, cells)
            );
            foreach (var (k, estimate) in fit.Parameters.Index())
            {
                // An end that the data leave open excludes nothing.
                covered[k] += truth[k] < estimate.Lower || truth[k] > estimate.Upper ? 0 : 1;
                open += double.IsNaN(estimate.Lower + estimate.Upper) ? 1 : 0;
            }
        }
        var shares = settings.Free.Select((parameter, k) => $"{parameter.Name} {100.0 * covered[k] / Sets:F1}%");
        Console.WriteLine(
            $"Profile intervals that hold the truth: {string.Join(", ", shares)}. {open} of {Sets * covered.Length} have an open end."
        );
    }
}
