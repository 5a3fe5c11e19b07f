using System.CommandLine;
using System.Globalization;

namespace Hme.Cluster.Options;

/// <summary>The model file, and the options that change how it is read.</summary>
internal sealed class ModelOptions
{
    private readonly Argument<string> model = new("MODEL") { Description = "An SBML or Antimony file." };
    private readonly ListOption values = new("--set", "k=0.3,X=10", "Override parameters and starting amounts.");
    private readonly ListOption boundary = new("--boundary", "NAMES", "Hold these species fixed.");
    private readonly ValueOption systemSize = new(
        "--system-size",
        "N",
        "Molecules per unit of amount; counts are then rounded."
    );
    private readonly ValueOption volume = new(
        "--volume",
        "1fL",
        "The largest compartment's size, which with the file's units gives the system size."
    );
    private readonly Flag asCounts = new(
        "--as-counts",
        "Take written values as counts, whatever the compartments' sizes."
    );
    private readonly ListOption reversible = new(
        "--reversible",
        "NAMES|all",
        "Split the net rates of these reactions, though they are marked one-way."
    );

    public void AddTo(Command command)
    {
        command.Add(model);
        command.Add(values);
        command.Add(boundary);
        command.Add(systemSize);
        command.Add(volume);
        command.Add(asCounts);
        command.Add(reversible);
    }

    public ReactionNetwork Load(ParseResult line) => ReactionNetwork.Load(line.Path(model), Options(line));

    public ModelSource Source(ParseResult line) =>
        new(
            Path.GetFileNameWithoutExtension(line.Path(model)),
            Numerics.Reading.SourceText.Load(line.Path(model)),
            [
                .. new Option[] { values, boundary, systemSize, volume, reversible }.SelectMany(option =>
                    line.Texts(option).Select(text => $"{option.Name}={text}")
                ),
                .. line.Has(asCounts) ? [asCounts.Name] : (string[])[],
            ]
        );

    public LoadOptions Options(ParseResult line)
    {
        var options = new LoadOptions
        {
            Values = line.Assignments(values),
            Boundary = line.Names(boundary),
            Reversible = line.Names(reversible),
            Volume = line.Text(volume) is { } text ? Litres(text) : null,
            AsCounts = line.Has(asCounts),
        };
        return line.Positive(systemSize) is { } size ? options with { SystemSize = size } : options;
    }

    /// <summary>Reads 1e-15, 1e-15L or 1fL.</summary>
    private static double Litres(string text)
    {
        // Each prefix is a thousandth of the one before.
        const string Prefixes = "munpfaz";
        string number = text.Trim().Replace('\u00B5', 'u').Replace('\u03BC', 'u');
        int thousandths = 0;
        if (number is [.. var prefixed, 'L' or 'l'])
        {
            thousandths = prefixed.Length == 0 ? 0 : Prefixes.IndexOf(prefixed[^1]) + 1;
            number = thousandths > 0 ? prefixed[..^1] : prefixed;
        }
        return
            double.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            && value > 0
            && double.IsFinite(value)
            ? value / Math.Pow(1000, thousandths)
            : throw new UsageException(
                $"--volume needs a positive number of litres, such as 1e-15, 1fL or 2.5pL, not '{text}'."
            );
    }
}
