using System.Globalization;
using Hme.Fuzz;

int seed = 1;
if (
    args.Length is not (2 or 3)
    || !Targets.All.TryGetValue(args[0], out var create)
    || !double.TryParse(args[1], CultureInfo.InvariantCulture, out double seconds)
    || !(seconds is > 0 and < 1e7)
    || (args.Length == 3 && !int.TryParse(args[2], CultureInfo.InvariantCulture, out seed))
)
{
    Console.Error.WriteLine($"Usage: Hme.Fuzz {string.Join('|', Targets.All.Keys)} SECONDS [SEED]");
    return 2;
}
return new Campaign(args[0], create(), seed).Run(TimeSpan.FromSeconds(seconds)) == 0 ? 0 : 1;
