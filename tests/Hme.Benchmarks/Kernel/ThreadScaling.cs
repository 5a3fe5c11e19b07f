namespace Hme.Benchmarks;

/// <summary>Elapsed time of the whole command, on one thread and on two.</summary>
internal static class ThreadScaling
{
    public static void Run()
    {
        double Seconds(string threads) =>
            Usage
                .Of(
                    Checkout.Hme,
                    "solve",
                    Checkout.Example("operon"),
                    "--slow",
                    "M1,M2,M3",
                    "--order",
                    "2",
                    "--time",
                    "0.5",
                    "--threads",
                    threads,
                    "--out",
                    Checkout.Artifact("out")
                )
                .Require()
                .WallSeconds;
        var runs = Enumerable.Range(0, 2).Select(_ => (One: Seconds("1"), Two: Seconds("2"))).ToList();
        double one = runs.Min(run => run.One),
            two = runs.Min(run => run.Two);
        Console.WriteLine(
            $"operon.ant to time 0.5, best of two: {one:F2} s on one thread, {two:F2} s on two, {one / two:F2} times as fast"
        );
    }
}
