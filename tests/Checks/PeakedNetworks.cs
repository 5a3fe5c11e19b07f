using Hme.Numerics;
using static System.FormattableString;

namespace Hme.Checks;

/// <summary>Seeded networks in which a protein relaxes between the slow jumps that drive it, and so gathers in narrow peaks.</summary>
internal static class PeakedNetworks
{
    private static readonly double[] Tolerances = [3e-3, 1e-3, 3e-4];

    public static (string Family, string Text, double Time) Generate(int seed)
    {
        var random = new Random(seed);
        double Between(double low, double high) => HardNetworks.Between(random, low, high);
        double decay = Between(0.05, 0.8);
        double birth = decay * Between(1.5, 10);
        double gain = Between(20, 120);
        string protein = Invariant($"M => ; {decay}*M\nM => M + P; {gain}*M\nP => ; P\nM = 0; P = 0");
        var (family, text) = (seed % 5) switch
        {
            0 => ("slow mRNA", Invariant($"=> M; {birth}\n{protein}")),
            1 => ("feedback", Invariant($"=> M; {1.5 * birth}/(1 + P/{2 * gain * birth / decay})\n{protein}")),
            2 => (
                "slow mRNA and promoter",
                Invariant(
                    $"Off => On; {Between(0.1, 2)}*Off\nOn => Off; {Between(0.1, 1)}*On\nOn => On + M; {birth}*On\nOff = 0; On = 1\n{protein}"
                )
            ),
            3 => (
                "gene copies",
                Invariant(
                    $"Off => On; {Between(0.3, 2)}*Off\nOn => Off; {Between(0.2, 3)}*On\n=> P; {gain}*(1 + 2*On)\nP => ; P\nOff = {(int)Between(1, 6.9)}; On = 0; P = 0"
                )
            ),
            _ => (
                "maturation",
                Invariant(
                    $"=> M; {2 * decay}\nM => ; {decay}*M\nM => M + Q; {gain / 4}*M\nQ => P; 6*Q\nP => ; P\nM = 0; Q = 0; P = 0"
                )
            ),
        };
        return (family, text, Math.Round(Between(4, 20)));
    }

    /// <summary>Solves for the protein with the exact equation barred, and measures an answer that is ok against that equation.</summary>
    public static Trial Run(int seed)
    {
        var (family, text, time) = Generate(seed);
        var network = ReactionNetwork.Parse(text);
        double tolerance = Tolerances[seed / 5 % Tolerances.Length];
        var solution = Solver.Solve(network, [time], HardNetworks.Barred(tolerance) with { Species = ["P"] });
        SolveOptions exactly = new()
        {
            Method = SolveMethod.Exact,
            Tolerance = tolerance / 10,
            Species = ["P"],
        };
        double error =
            solution.Status == SolutionStatus.Ok
                ? HardNetworks.Distance(solution, Solver.Solve(network, [time], exactly).Snapshots)
                : double.NaN;
        return new(family, seed, tolerance, solution, error);
    }
}
