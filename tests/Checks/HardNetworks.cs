using Hme.Numerics;
using static System.FormattableString;

namespace Hme.Checks;

/// <summary>What one automatic solve claimed, and how far it truly was from the master equation.</summary>
internal sealed record Trial(string Family, int Seed, double Tolerance, Solution? Solution, double Error)
{
    public bool IsOk => Solution?.Status == SolutionStatus.Ok;
}

/// <summary>Seeded networks of the kinds that defeat moment methods, small enough for the exact master equation.</summary>
internal static class HardNetworks
{
    private static readonly string[] Families =
    [
        "bistable",
        "bursty",
        "extinction",
        "stiff",
        "saturating",
        "promoter",
        "oscillating",
        "mass action",
    ];

    /// <summary>A number of three digits, uniform in its logarithm.</summary>
    public static double Between(Random random, double low, double high) =>
        double.Parse(
            Invariant($"{low * Math.Pow(high / low, random.NextDouble()):G3}"),
            System.Globalization.CultureInfo.InvariantCulture
        );

    /// <summary>Options that keep the exact equation from the refinement, and give it about a second of work.</summary>
    public static SolveOptions Barred(double tolerance) =>
        new()
        {
            Method = SolveMethod.Hybrid,
            Tolerance = tolerance,
            Threads = 1,
            ForbidsExact = true,
            WorkLimit = 3e10,
        };

    public static (string Family, string Text, double[] Times) Generate(
        int seed,
        double leastSize = 30,
        double mostSize = 250
    )
    {
        var random = new Random(seed);
        double size = Between(random, leastSize, mostSize);
        double end = Between(random, 1, 15);
        var (family, text) = Network(seed % Families.Length, seed / Families.Length % 2 == 1, size, random);
        return (family, text, [Math.Round(end / 4, 2), end]);
    }

    public static (string Family, string Text) Network(int kind, bool variant, double size, Random random)
    {
        double Between(double low, double high) => HardNetworks.Between(random, low, high);
        int Count(int low, int high) => (int)Between(low, high + 0.99);
        string family = Families[kind];
        string text = (family, variant) switch
        {
            ("bistable", false) => Invariant(
                $"=> M; {Between(0.2, 1)} + {Between(8, 20)}*P^3/({Between(0.25, 0.5) * size}^3 + P^3)\nM => ; 2*M\nM => M + P; {size / 7}*M\nP => ; P\nM = 0; P = {Count(5, (int)size / 2)}"
            ),
            ("bistable", true) => Invariant(
                $"=> A; {size / 2}/(1 + (B/{Between(0.1, 0.3) * size})^2) + 1\n=> B; {size / Between(1.8, 2.4)}/(1 + (A/{size / 6})^2) + 1\nA => ; A\nB => ; B\nA = {Count(1, 20)}; B = {Count(1, 20)}"
            ),
            ("bursty", false) => Invariant(
                $"=> {Count(2, 25)} P; {Between(0.5, 12)}\nP => ; {Between(0.1, 1)}*P\nP => P + Q; {Between(0.05, 0.3)}*P\nQ => ; Q\nP = 0; Q = 0"
            ),
            ("bursty", true) => Invariant(
                $"=> M; {Between(0.3, 6)}\nM => ; {Between(1, 8)}*M\nM => M + P; {Between(10, 80)}*M\nP => ; {Between(0.3, 1)}*P\nM = 0; P = 0"
            ),
            ("extinction", false) => Invariant(
                $"S + I => 2 I; {Between(1.2, 3) / size}*S*I\nI => R; I\nR => S; {Between(0.05, 0.5)}*R\nS = {(int)size}; I = {Count(1, 12)}; R = 0"
            ),
            ("extinction", true) => Invariant(
                $"X => 2 X; {Between(1.1, 2.5)}*X\nX => ; X\n2 X => X; {1 / size}*X*(X - 1)\nX => X + Y; {Between(0.1, 1)}*X\nY => ; Y\nX = {Count(1, 10)}; Y = 0"
            ),
            ("stiff", false) => Invariant(
                $"E + S => C; {Between(3, 30)}*E*S\nC => E + S; {Between(200, 3000)}*C\nC => E + P; {Between(0.1, 1)}*C\nE = {Count(5, 80)}; S = {(int)size}; C = 0; P = 0"
            ),
            ("stiff", true) => Invariant(
                $"=> A; {size / 5}\nA => ; 0.3*A\n2 A => D; {Between(0.5, 5)}*A*(A - 1)\nD => 2 A; {Between(100, 600)}*D\nD => ; {Between(0.05, 0.5)}*D\nA = {Count(1, 60)}; D = 0"
            ),
            ("saturating", false) => Invariant(
                $"=> S; {size / 4}\nS => P; {Between(0.8, 2) * size / 4}*S/({Between(2, 60)} + S)\nS => ; 0.05*S\nP => ; {Between(0.3, 1)}*P\nS = {Count(1, 150)}; P = 0"
            ),
            ("saturating", true) => Invariant(
                $"=> M; {Between(2, 20)}/(1 + P/{Between(10, 100)})\nM => ; M\nM => M + P; {Between(3, 15)}*M\nP => ; {Between(5, 40)}*P/({Between(3, 50)} + P) + 0.4*P\nM = 0; P = 0"
            ),
            ("promoter", false) => Invariant(
                $"Off => On; {Between(0.05, 3)}*Off\nOn => Off; {Between(0.05, 3)}*On\nOn => On + P; {2 * size}*On\n=> P; {Between(0.5, 30)}\nP => ; P\nOff = 1; On = 0; P = 0"
            ),
            ("promoter", true) => Invariant(
                $"On + P => Off; {Between(0.1, 3) / size}*On*P\nOff => On + P; {Between(0.1, 3)}*Off\nOn => On + P; {2 * size}*On\nOff => Off + P; {size / Between(3, 20)}*Off\nP => ; P\nOff = 0; On = 1; P = 0"
            ),
            ("oscillating", _) => Invariant(
                $"X => 2 X; X\nX + Y => 2 Y; {Between(1.5, 3) / size}*X*Y\nY => ; Y\n2 X => X; {Between(0.3, 1) / size}*X*(X - 1)\n=> X; {Between(0.2, 5)}\n=> Y; {Between(0.2, 5)}\nX = {(int)(size * Between(0.3, 0.8))}; Y = {(int)(size * Between(0.1, 0.5))}"
            ),
            _ => Invariant(
                $"=> A; {size}\n=> B; {size * Between(0.3, 1.5)}\nA + B => {(variant ? "B" : "")}; {Between(0.2, 20) / size}*A*B\nA => ; {Between(0.5, 2)}*A\nB => ; B\nA = {Count(1, 200)}; B = 0"
            ),
        };
        return (family, text);
    }

    /// <summary>Solves one network with the exact equation kept from the refinement, and measures the answer against that equation.</summary>
    public static Trial Run(int seed)
    {
        var (family, text, times) = Generate(seed);
        var network = ReactionNetwork.Parse(text);
        double tolerance = seed / 16 % 2 == 0 ? 1e-2 : 1e-3;
        Solution solution;
        try
        {
            solution = Solver.Solve(network, times, Barred(tolerance));
        }
        catch (SolveException)
        {
            return new(family, seed, tolerance, null, double.NaN);
        }
        var exact = TileEngineReference.Solve(network, times, tolerance / 200);
        return new(family, seed, tolerance, solution, Distance(solution, exact));
    }

    /// <summary>Solves one network by the graded equation alone, and measures any answer against the exact equation.</summary>
    public static Trial RunGraded(int seed)
    {
        var (family, text, times) = Generate(seed, leastSize: 80, mostSize: 400);
        var network = ReactionNetwork.Parse(text);
        double tolerance = Math.Pow(10, -2 - (seed / 16 % 3));
        if (Graded(network, times, tolerance) is not { } solution)
            return new(family, seed, tolerance, null, double.NaN);
        var exact = Solver.Solve(network, times, new() { Method = SolveMethod.Exact, Tolerance = tolerance / 10 });
        return new(family, seed, tolerance, solution, Distance(solution, exact.Snapshots));
    }

    /// <summary>Null if it does not apply, or does not converge with a second of work.</summary>
    public static Solution? Graded(ReactionNetwork network, double[] times, double tolerance) =>
        Contexts.Of(network, times, new() { Tolerance = tolerance }).Graded.TrySolve(1);

    public static double Distance(Solution solution, IEnumerable<Snapshot> exact) =>
        exact.SelectMany(s => s.Marginals.Select(m => m.Distance(solution.At(s.Time).Marginal(m.Species)))).Max();
}
