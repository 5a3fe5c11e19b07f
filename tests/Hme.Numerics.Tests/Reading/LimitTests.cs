using System.Runtime.ExceptionServices;
using Hme.Numerics.Reading;
using static Hme.Numerics.Tests.Reading.Samples;

namespace Hme.Numerics.Tests.Reading;

public class LimitTests
{
    private static readonly Dictionary<string, Func<string>> PastLimit = new()
    {
        ["bytes in a file"] = () => new string(' ', Limits.FileBytes + 1),
        ["words and signs"] = () => new string(';', Limits.Tokens + 1),
        ["XML elements and attributes"] = () => Sbml($"<notes>{Repeat(Limits.XmlNodes, _ => "<a/>")}</notes>"),
        ["levels of nesting in XML"] = () => Sbml(Repeat(100_000, _ => "<a>")),
        ["attributes of an XML element"] = () => Sbml($"<a{Repeat(1000, i => $" a{i}=''")}/>"),
        ["characters in a name is exceeded. Shorten"] = () => new string('a', 1001),
        ["characters in a name is exceeded. Correct the XML namespace"] = () =>
            Sbml($"<a xmlns='{new string('u', 1001)}'/>"),
        ["levels of nesting in a formula is exceeded. Write"] = () => "A => ; " + new string('(', 100_000),
        ["levels of nesting in a formula is exceeded. Simplify"] = () =>
            Sbml(SpeciesA + Decay(Repeat(4000, _ => "<apply><exp/>") + "<ci>A</ci>" + Repeat(4000, _ => "</apply>"))),
        ["levels of definitions"] = () => "function f(x) f(x) end\nA => ; f(A)",
        ["operations in expanding"] = () =>
            "A => ; f60(1)\nfunction f0(x) x + 1 end\n" + Repeat(60, i => $"function f{i + 1}(x) f{i}(f{i}(x)) end\n"),
        ["levels in a formula"] = () => "A => ; r210; r0 := A\n" + Repeat(210, i => $"r{i + 1} := exp(r{i})\n"),
        ["operations in a formula"] = () => "A => ; r60\n" + Squares("A", 60),
        ["operations in all formulas"] = () => Repeat(100, _ => "A => ; r15\n") + Squares("A", 15),
        ["operations in separating"] = () => Repeat(100, _ => "A -> B; r14\n") + Squares("A - B", 14),
        ["models in a file"] = () => Repeat(Limits.Models + 1, _ => "model m end\n"),
        ["species is"] = () => Repeat(Limits.Species + 1, i => $"species A{i}\n"),
        ["reactions is"] = () => Repeat(Limits.Reactions + 1, _ => "A => ; 1\n"),
        ["events is"] = () => "species A\n" + Repeat(Limits.Events + 1, _ => "at A: A = 0\n"),
        ["molecules of a species"] = () => "=> 600000 A + 600000 A; 1",
    };

    public static TheoryData<string> LimitNames => [.. PastLimit.Keys];

    [Theory]
    [MemberData(nameof(LimitNames))]
    public void Input_past_a_limit_is_refused(string limit) =>
        OnSmallStack(() => Assert.Matches($"The limit of [0-9]+ {limit}", Refused(PastLimit[limit]())));

    [Fact]
    public void Files_and_tables_have_limits_too()
    {
        Assert.Contains(
            "bytes in a file",
            Assert
                .Throws<ModelException>(() =>
                    FromFile(new byte[Limits.FileBytes + 1], path => ReactionNetwork.Load(path))
                )
                .Message
        );
        Assert.Contains(
            "characters in a row",
            Assert
                .Throws<ModelException>(() => FromFile(new byte[Limits.RowLength + 1], StartDistribution.Load))
                .Message
        );
        Assert.Contains(
            "columns",
            Assert
                .Throws<ModelException>(() =>
                    StartTableReader.Read(
                        new MemoryStream(
                            System.Text.Encoding.UTF8.GetBytes("probability" + Repeat(20_000, i => $",A{i}"))
                        )
                    )
                )
                .Message
        );
        string[] names = [.. Enumerable.Range(0, 999).Select(i => $"S{i}")];
        var rows = Enumerable.Repeat<(IReadOnlyList<long>, double)>((new long[999], 0), int.MaxValue);
        Assert.Contains("cells", Assert.Throws<ModelException>(() => StartDistribution.FromTable(names, rows)).Message);
    }

    [Fact]
    public void Long_sums_and_tables_of_pieces_stay_shallow() =>
        OnSmallStack(() =>
        {
            // 1 + (3 - 2) + (5 - 4) + ... has 2001 terms of 1.
            var sum = ReactionNetwork.Parse(
                "A = 1; A => ; A" + Repeat(4000, i => $" {(i % 2 == 0 ? '-' : '+')} {i + 2}*A")
            );
            Assert.Equal(2001, sum.StartRate());
            var nested = ReactionNetwork.Parse(
                Sbml(
                    SpeciesA
                        + Decay(
                            Repeat(3000, _ => "<apply><plus/>") + "<ci>A</ci>" + Repeat(3000, _ => "<ci>A</ci></apply>")
                        )
                )
            );
            Assert.Equal(6 * 3001, nested.StartRate());
            var table = ReactionNetwork.Parse($"=> A; piecewise({Repeat(1000, i => $"{i}, time < {i + 1}, ")}5000)");
            Assert.All(Enumerable.Range(0, 1001), i =>
                Assert.Equal(i < 1000 ? i : 5000, table.StartRate(time: i + 0.5))
            );
            Assert.All([sum, nested, table], network => Assert.InRange(network.Reactions[0].Law.Depth, 1, 40));
        });

    private static string Repeat(int count, Func<int, string> part) =>
        string.Concat(Enumerable.Range(0, count).Select(part));

    private static string Squares(string first, int count) =>
        $"r0 := {first}\n" + Repeat(count, i => $"r{i + 1} := r{i}*r{i}\n");

    private static void OnSmallStack(Action test)
    {
        Exception? failure = null;
        var thread = new Thread(() => failure = Record.Exception(test), 1 << 20);
        thread.Start();
        thread.Join();
        if (failure is not null)
            ExceptionDispatchInfo.Throw(failure);
    }
}
