using Hme.Numerics;
using static System.FormattableString;

namespace Hme.Checks;

/// <summary>A network, a time, and the true distributions of some of its species then.</summary>
internal sealed record Draw(string Family, string Text, double Time, Distribution[] Truth)
{
    /// <summary>The probability of extinction. The true distributions are then those of the survivors.</summary>
    public double Extinct { get; init; }

    /// <summary>The largest KS distance of an answer from the truth.</summary>
    public double Distance(Snapshot answer)
    {
        double largest = 0;
        foreach (var truth in Truth)
        {
            var given = answer.Marginal(truth.Species);
            double gap = -Extinct;
            long count = Math.Min(given.Min, truth.Min);
            largest = Math.Max(largest, count > 0 ? Extinct : 0);
            for (; count <= Math.Max(given.Max, truth.Max); count++)
            {
                gap += given.Probability(count) - ((1 - Extinct) * truth.Probability(count));
                largest = Math.Max(largest, Math.Abs(gap));
            }
        }
        return largest;
    }
}

/// <summary>Seeded networks with end times from 1 to 1e8 relaxation times and counts from 1 to 1e9.</summary>
internal sealed class WideNetworks(int seed)
{
    /// <summary>The truth's own error.</summary>
    private const double Accuracy = 2e-5;

    /// <summary>A network whose box would take more multiplications is drawn again, smaller.</summary>
    private const double MostWork = 1e9;

    private readonly Random random = new(seed);

    public Draw Next() =>
        (seed % 16) switch
        {
            < 8 => Small(),
            8 or 9 => SeveralBasins(),
            10 => Epidemic(),
            11 => Invasion(),
            12 => Crowded(),
            13 => Binding(),
            _ => Driven(),
        };

    /// <summary>Solves with the default options, or with the exact equation barred and about a second of work.</summary>
    public static Trial Run(Draw draw, int seed, bool isBarred)
    {
        var options = isBarred ? HardNetworks.Barred(1e-2) : new() { Threads = 1 };
        try
        {
            var solution = Solver.Solve(ReactionNetwork.Parse(draw.Text), [draw.Time], options);
            return new(draw.Family, seed, options.Tolerance, solution, draw.Distance(solution.At(draw.Time)));
        }
        catch (SolveException)
        {
            return new(draw.Family, seed, options.Tolerance, null, double.NaN);
        }
    }

    private static Distribution[] InBox(string text, double time, double low, double high) =>
        new BoxMaster(ReactionNetwork.Parse(text), [(long)Math.Max(0, low)], [(long)high]).Solve(time, Accuracy);

    /// <summary>The stationary distribution of a birth and death process around its mode, by detailed balance.</summary>
    private static Distribution Balanced(string name, double mode, Func<double, double> upOverDown, double spread = 1)
    {
        double reach = (9 * spread * Math.Sqrt(mode)) + 30;
        long min = (long)Math.Max(0, mode - reach);
        var logs = new double[(long)(mode + reach) - min];
        for (int k = 1; k < logs.Length; k++)
            logs[k] = logs[k - 1] + Math.Log(upOverDown(min + k - 1));
        double top = logs.Max();
        double sum = logs.Sum(log => Math.Exp(log - top));
        return Distributions.Of(name, Array.ConvertAll(logs, log => Math.Exp(log - top) / sum), min);
    }

    private double Between(double low, double high) => HardNetworks.Between(random, low, high);

    private double Relaxations(double least = 1) => Between(least, 1e8);

    /// <summary>The families that defeat moments, in a box that is widened until its faces hold no probability.</summary>
    private Draw Small()
    {
        double time = Relaxations();
        for (double most = 250; ; most *= 0.8)
        {
            double size = Between(Math.Min(12, most), most);
            var (family, text) = HardNetworks.Network(seed % 8, random.Next(2) == 1, size, random);
            var network = ReactionNetwork.Parse(text);
            long[] high =
            [
                .. network.Species.Select(species =>
                    (long)species.Initial + (family == "bistable" && species.Name != "M" ? (long)size : 16)
                ),
            ];
            while (new BoxMaster(network, new long[high.Length], high) is { Work: < MostWork } box)
            {
                double[] onFaces = box.OnFaces(time);
                if (onFaces.Max() < 1e-8)
                    return new(family, text, time, box.Solve(time, Accuracy));
                high = [.. high.Zip(onFaces, (cap, mass) => (long)(
                            cap
                            * (
                                mass > 1e-2 ? 2
                                : mass < 1e-8 ? 1
                                : 1.4
                            )
                        ))];
            }
        }
    }

    /// <summary>Schlögl's network, or a sum of two sigmoids with three stable states.</summary>
    private Draw SeveralBasins()
    {
        double size = Math.Round(Between(20, 20_000));
        double start = Math.Round(size * random.NextDouble() * 1.3);
        string text =
            seed % 2 == 0
                ? Schlogl(size, start)
                : Invariant(
                    $"=> X; {size}*({Between(0.05, 0.15)} + 0.4*X^8/({Between(0.27, 0.35) * size}^8 + X^8) + 0.5*X^16/({Between(0.68, 0.8) * size}^16 + X^16))\nX => ; X\nX = {start}"
                );
        double time = Relaxations();
        return new("several basins", text, time, InBox(text, time, 0, (1.4 * size) + (12 * Math.Sqrt(size))));
    }

    /// <summary>The rate equation's roots are near 0.15 and 1 times the size, with the barrier between them.</summary>
    private string Schlogl(double size, double start)
    {
        double a = Between(0.1, 0.2);
        double b = Between(0.4, 0.65);
        double c = 1 / ((b - a) * (1 - a));
        return Invariant(
            $"=> X; {c * a * b * size}\nX => ; {c * (a + b + (a * b))}*X\n2 X => 3 X; {c * (1 + a + b) / size}*X*(X - 1)\n3 X => 2 X; {c / size / size}*X*(X - 1)*(X - 2)\nX = {start}"
        );
    }

    /// <summary>An infection that may die out at once, or after an endemic phase of any length.</summary>
    private Draw Epidemic()
    {
        double size = Math.Round(Between(5, 3e4));
        double excess = Between(0.1, 2);
        string text = Invariant(
            $"I => 2 I; {1 + excess}*I*({size} - I)/{size}\nI => ; I\nI = {Math.Round(Between(1, Math.Min(size, 20)))}"
        );
        double time = Relaxations() / excess;
        return new("extinction", text, time, InBox(text, time, 0, size));
    }

    /// <summary>A few founders die out as in the gambler's ruin, or fill a large niche for good.</summary>
    private Draw Invasion()
    {
        double size = Between(1e4, 1e9);
        double birth = Between(1.5, 4);
        int founders = random.Next(1, 12);
        double crowding = (birth - 1) / size;
        string text = Invariant($"X => 2 X; {birth}*X\nX => ; X + {crowding}*X*(X - 1)\nX = {founders}");
        var filled = Balanced("X", size, x => birth * x / ((x + 1) * (1 + (crowding * x))), 2);
        return new("invasion", text, Relaxations(60) / (birth - 1), [filled]) { Extinct = Math.Pow(birth, -founders) };
    }

    /// <summary>One species that is lost in pairs or by a saturating law, from near its stationary count.</summary>
    private Draw Crowded()
    {
        double size = Math.Round(Between(1, 1e9));
        double reach = (12 * Math.Sqrt(size)) + 30;
        string loss =
            random.Next(2) == 0
                ? Invariant($"2 X => ; {0.25 / size}*X*(X - 1)")
                : Invariant($"X => ; {size}*X/({size} + X) + X^2/{1000 * size}");
        double start = Math.Max(0, Math.Round(size + (Math.Sqrt(size) * ((8 * random.NextDouble()) - 4))));
        string text = Invariant($"=> X; {(loss[0] == '2' ? 0.5 : 0.501) * size}\n{loss}\nX = {start}");
        double time = Relaxations();
        return new("large counts", text, time, InBox(text, time, size - (2 * reach), size + (2 * reach)));
    }

    /// <summary>A complex-balanced network, whose limit is a product of Poisson counts (Anderson, Craciun and Kurtz 2010).</summary>
    private Draw Binding()
    {
        var (a, b) = (Between(1, 1e9), Between(1, 1e9));
        double c = Math.Max(1, Math.Min(a, b) * Between(0.01, 1));
        double off = Between(1, 100);
        string text = Invariant(
            $"=> A; {a}\nA => ; A\n=> B; {b}\nB => ; B\nA + B => C; {off * c / a / b}*A*B\nC => A + B; {off}*C\nA = 0; B = 0; C = 0"
        );
        Distribution PoissonOf(string name, double mean) => Balanced(name, mean, x => mean / (x + 1));
        return new("binding", text, Relaxations(100), [PoissonOf("A", a), PoissonOf("B", b), PoissonOf("C", c)]);
    }

    /// <summary>A bistable core makes a species of up to 1e5 copies, whose two modes lie that far apart.</summary>
    private Draw Driven()
    {
        double size = Math.Round(Between(25, 120));
        string core = Invariant(
            $"=> X; {size}*({Between(0.12, 0.2)} + 0.85*X^6/({Between(0.45, 0.6) * size}^6 + X^6))\nX => ; X\nX = {Math.Round(size * random.NextDouble())}"
        );
        double g = Between(1, 5);
        double k = g * Between(100, 1e5) / size;
        double time = Relaxations();
        double span = Math.Min(time, DrivenCount.Lifetimes / g);
        int top = (int)(size + (7 * Math.Sqrt(size)));
        var laws = ReactionNetwork.Parse(core).Reactions;
        double[] Rates(int j) =>
            [.. Enumerable.Range(0, top + 1).Select(x => j == 0 && x == top ? 0 : laws[j].Law.Evaluate([x], 0))];
        var driven = DrivenCount.After(
            InBox(core, time - span, 0, top)[0].Probabilities,
            Rates(0),
            Rates(1),
            k,
            g,
            span
        );
        string text = Invariant($"{core}\nX => X + Y; {k}*X\nY => ; {g}*Y\nY = 0");
        return new("bistable core", text, time, [InBox(core, time, 0, top)[0], driven]);
    }
}
