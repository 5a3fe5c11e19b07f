namespace Hme.Benchmarks;

/// <summary>Ordinary models that defeat a plain solver, each against gene.ant, and at ten times its size.</summary>
internal static class SlowCorners
{
    private const string Forcing =
        "Off => On; 0.3*(1 + sin(2*pi*time/24))*Off\nOn => Off; 0.5*On\nOn => On + M; 40*On\nM => ; 0.4*M\nOff = 1; On = 0; M = 0";

    private const string Doses = "X => ; 0.1*X\nX = 0; due = 12\nat (time >= due): X = X + 20, due = due + 12";

    public static void Run()
    {
        string gene = File.ReadAllText(Checkout.Example("gene"));
        double plain = Command.Seconds(5, "solve", Checkout.Example("gene"), "--time", "5,20");
        Console.WriteLine($"gene.ant at times 5 and 20 takes {plain:F2} s.\n");
        Console.WriteLine(
            "| case | CPU, over gene.ant's | ten times as many: CPU | memory |\n| --- | --- | --- | --- |"
        );
        Row("gene.ant at 201 times", (gene, "0:20:0.1"), (gene, "0:20:0.01"));
        Row("a chain of 40 steps", (Chain(40), "5,10"), (Chain(400), "50,100"));
        Row("a year of daily forcing", (Forcing, "8760"), (Forcing, "87600"));
        Row("a thousand doses", (Doses, "12006"), (Doses, "120006"));
        Row("from a million copies to one", (Pairs(1e6), "1e5,1e6"), (Pairs(1e7), "1e5,1e6"));

        void Row(string name, (string Text, string Times) usual, (string Text, string Times) larger)
        {
            var (first, second) = (Solve(usual.Text, usual.Times), Solve(larger.Text, larger.Times));
            Console.WriteLine(
                $"| {name} | {first.CpuSeconds / plain:F1} | × {second.CpuSeconds / first.CpuSeconds:F1} | × {second.Megabytes / first.Megabytes:F1} |"
            );
        }
    }

    /// <summary>The middle one of three runs.</summary>
    private static Usage Solve(string text, string times) =>
        Enumerable
            .Range(0, 3)
            .Select(_ => Command.Run("solve", Command.Save("corner.ant", text), "--time", times).Require())
            .OrderBy(usage => usage.CpuSeconds)
            .ElementAt(1);

    private static string Chain(int steps) =>
        string.Concat(Enumerable.Range(0, steps).Select(k => $"X{k} => X{k + 1}; 4*X{k}\nX{k + 1} = 0\n"))
        + "X0 = 1000";

    private static string Pairs(double count) => $"A + B => ; 1e-6*A*B\nA = {count}; B = {count}";
}
