using static System.FormattableString;

namespace Hme.Checks;

/// <summary>
/// Seeded networks of any stoichiometry: with conservation laws, parities, bursts, and laws that are no products. Only
/// sources add molecules without using any, so their counts stay small.
/// </summary>
internal static class LatticeNetworks
{
    /// <param name="seed">Chooses the network.</param>
    /// <param name="size">About the largest count at the start.</param>
    public static (string Text, double[] Times) Generate(int seed, int size)
    {
        var random = new Random(seed);
        string[] names = [.. "ABCD"[..random.Next(1, 5)].Select(letter => letter.ToString())];
        string Any() => names[random.Next(names.Length)];
        double Rate() => HardNetworks.Between(random, 0.05, 5);
        string Reaction(string a, string b, string c) =>
            random.Next(10) switch
            {
                0 => Invariant($"=> {a}; {0.2 * size * Rate()}\n{a} => ; {a}"),
                1 => Invariant($"=> {random.Next(2, 6)} {a}; {0.2 * Rate()}/(1 + {b}/{size})"),
                2 => Invariant($"{a} => ; {Rate()}*{a}"),
                3 => Invariant($"{a} => {b}; {Rate()}*{a}"),
                4 => Invariant($"2 {a} => {b}; {Rate() / size}*{a}*({a} - 1)"),
                5 => Invariant($"{a} + {b} => {c}; {Rate() / size}*{a}*({b} - {(a == b ? 1 : 0)})"),
                6 => Invariant($"{a} => {b}; {size * Rate()}*{a}/({size} + {a} + {c})"),
                7 => Invariant($"2 {a} => 2 {b}; {Rate() / size}*{a}*({a} - 1)\n{b} => {a}; {Rate()}*{b}"),
                8 => Invariant($"{a} => {b}; {30 * Rate()}*{a}\n{b} => {a}; {30 * Rate()}*{b}"),
                _ => Invariant($"{a} => {b}; {a}*piecewise({Rate()}, {c} > {size / 3}, {Rate()})"),
            };
        var lines = Enumerable.Range(0, random.Next(1, 6)).Select(_ => Reaction(Any(), Any(), Any())).ToList();
        lines.AddRange(
            names.Select(name => Invariant($"species {name} = {random.Next(3) * random.Next(1 + (size / 2))}"))
        );
        double end = HardNetworks.Between(random, 0.05, 4);
        return (string.Join('\n', lines), [0, end / 3, end]);
    }
}
