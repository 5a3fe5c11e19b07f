using System.Text;
using Hme.Numerics;
using Hme.Numerics.Model;
using Hme.Numerics.Reading;

namespace Hme.Fuzz;

/// <summary>Code that takes bytes from outside.</summary>
/// <param name="Seeds">Valid inputs to start from.</param>
/// <param name="Words">Pieces of the format to insert.</param>
/// <param name="Run">Takes one input.</param>
/// <param name="IsRefusal">Whether an exception is the promised way to refuse bad input.</param>
internal sealed record Target(byte[][] Seeds, string[] Words, Action<byte[]> Run, Func<Exception, bool> IsRefusal);

/// <summary>The table of what can be fuzzed.</summary>
internal static class Targets
{
    public static Dictionary<string, Func<Target>> All { get; } =
        new()
        {
            ["sbml"] = () => new(Seeds(".xml"), SbmlWords, ReadModel, e => e is ModelException),
            ["antimony"] = () => new(Seeds(".ant"), AntimonyWords, ReadModel, e => e is ModelException),
            ["table"] = () =>
                new(
                    Seeds(".csv"),
                    TableWords,
                    input => StartTableReader.Read(new MemoryStream(input)),
                    e => e is ModelException
                ),
            ["serializer"] = SerializerTarget.Create,
        };

    private static string[] SbmlWords =>
        [
            "<apply><minus/><ci>A</ci><cn>1</cn></apply>",
            "<apply>",
            "</apply>",
            "<plus/>",
            "<minus/>",
            "<times/>",
            "<divide/>",
            "<power/>",
            "<root/>",
            "<log/>",
            "<xor/>",
            "<factorial/>",
            "<piecewise/>",
            "<sep/>",
            "<ci>bind</ci>",
            "<ci>f</ci>",
            "<cn>0</cn>",
            "<notanumber/>",
            "<infinity/>",
            "<lambda/>",
            "<notes>",
            " fast=\"true\"",
            " constant=\"true\"",
            " conversionFactor=\"k\"",
            " id=\"A\"",
            "<!DOCTYPE a [<!ENTITY b \"c\">]>",
            "&b;",
            "&#0;",
            "<![CDATA[",
            "<!--",
        ];

    private static string[] AntimonyWords =>
        [
            "->",
            "=>",
            ":=",
            "=",
            ";",
            "\n",
            "(",
            ")",
            ",",
            ":",
            "$",
            "-",
            "*",
            "/",
            "^",
            "%",
            "!",
            "&&",
            "||",
            "<",
            "'",
            ".",
            "\"",
            "```",
            "/*",
            "\\\n",
            " in ",
            " has ",
            " is ",
            " at ",
            " after ",
            "end",
            "model ",
            "function ",
            "species ",
            "compartment ",
            "const ",
            "substanceOnly ",
            "unit ",
            "time",
            "piecewise(",
            "f(",
            "log(",
            "*(A - 1)",
            " - B",
        ];

    private static string[] TableWords =>
        [",", ";", "\t", " ", "\"", "\n", "\r", "#", "%", ".", "-", "probability", "1,000", "1 000"];

    // What the reader accepts must also be printable and safe to evaluate.
    private static void ReadModel(byte[] input)
    {
        var network = ReactionNetwork.Parse(
            SourceText.Decode(input),
            (input.Length % 8) switch
            {
                0 or 4 => new() { SystemSize = 10 },
                1 => new() { Volume = 1e-15 },
                2 => new() { AsCounts = true, Reversible = ["all"] },
                _ => null,
            }
        );
        double[] state = network.InitialState();
        for (int i = 0; i < network.Reactions.Length; i++)
        {
            var reaction = network.Reactions[i];
            reaction.CanFire(state);
            reaction.Law.Evaluate(state, 0);
            ExprPrinter.Print(reaction.Law, network.VariableName);
            if (Array.Exists(reaction.Reactants, term => MissingReactants.CanBeBlocked(reaction, term)))
                FindingText.Of(new BlockedReaction(network, i));
        }
        var formulas = network
            .Derived.Select(d => d.Amount)
            .Concat(network.Events.SelectMany(e => e.Formulas))
            .Where(formula => !formula.Draws);
        foreach (var formula in formulas)
            formula.Evaluate(state, 0);
    }

    private static byte[][] Seeds(string extension)
    {
        var assembly = typeof(Targets).Assembly;
        return
        [
            .. assembly
                .GetManifestResourceNames()
                .Where(name => name.EndsWith(extension, StringComparison.Ordinal))
                .Order(StringComparer.Ordinal)
                .Select(name =>
                {
                    using var reader = new StreamReader(assembly.GetManifestResourceStream(name)!);
                    return Encoding.UTF8.GetBytes(reader.ReadToEnd());
                }),
        ];
    }
}
