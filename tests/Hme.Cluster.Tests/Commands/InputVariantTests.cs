using System.Text;

namespace Hme.Cluster.Tests.Commands;

/// <summary>However a file was saved or typed, the marginals are those of the clean file, to the bit.</summary>
public sealed class InputVariantTests : IDisposable
{
    private const string Antimony = "// Dégradation\nbirth: => X; k\ndeath: X => ; 0.5*X\nX = 3; k = 2.5\n";
    private const string Table = "X,probability\n1,0.25\n4,0.75\n";
    private const string Sbml = """
        <?xml version="1.0" encoding="UTF-8"?>
        <sbml xmlns="http://www.sbml.org/sbml/level2/version4" level="2" version="4">
          <model id="decay" name="Dégradation">
            <listOfCompartments><compartment id="cell" size="1"/></listOfCompartments>
            <listOfSpecies><species id="X" compartment="cell" initialAmount="3" hasOnlySubstanceUnits="true"/></listOfSpecies>
            <listOfReactions>
              <reaction id="death" reversible="false">
                <listOfReactants><speciesReference species="X"/></listOfReactants>
                <kineticLaw><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><cn>0.5</cn><ci>X</ci></apply></math></kineticLaw>
              </reaction>
            </listOfReactions>
          </model>
        </sbml>
        """;

    private readonly Workspace space = new();

    public void Dispose() => space.Dispose();

    [Theory]
    [InlineData("utf-8", "\r\n")]
    [InlineData("utf-16", "\r\n")]
    [InlineData("utf-16BE", "\n")]
    [InlineData("iso-8859-1", "\r")]
    public void Encodings_and_line_endings_change_nothing(string encodingName, string lineEnding)
    {
        string Saved(string text)
        {
            File.WriteAllText(
                space["saved as é.txt"],
                text.ReplaceLineEndings(lineEnding),
                Encoding.GetEncoding(encodingName)
            );
            return space["saved as é.txt"];
        }
        Assert.Equal(Marginals(space.Write("clean.xml", Sbml)), Marginals(Saved(Sbml)));
        Assert.Equal(Marginals(space.Write("clean.ant", Antimony)), Marginals(Saved(Antimony)));
        Assert.Equal(FromTable(Table), Marginals(space["clean.ant"], "--start", Saved("Départ\n" + Table)));
    }

    [Theory]
    [InlineData("X;probability\n1;0,25\n4;0,75\n")]
    [InlineData("X\tprobability\n1\t0.25\n4\t0.75")]
    [InlineData("My start;\n;\nX;probability\n\n1;0,25\n;\n4;0,75\n\n")]
    [InlineData("\"probability\", \"X\"\n\"0,25\", 1\n\"0,75\", 4\n")]
    public void A_typed_table_gives_the_result_of_the_clean_one(string typed) =>
        Assert.Equal(FromTable(Table), FromTable(typed));

    [Fact]
    public void Typed_models_give_the_result_of_the_clean_ones()
    {
        Assert.Equal(
            Marginals(space.Write("clean.ant", Antimony)),
            Marginals(
                space.Write("typed.ant", "\n\n\tbirth :  => X ;k ;\n\ndeath:X=>;.5 * X  # decay\nk=25e-1\nX = 3.0")
            )
        );
        Assert.Equal(
            Marginals(space.Write("clean.xml", Sbml)),
            Marginals(
                space.Write("typed.xml", "\n  " + Sbml.Replace("\"", "'").Replace("<ci>X<", "<!-- mRNA --><ci>\n X <"))
            )
        );
    }

    [Fact]
    public void Decimal_commas_between_commas_are_refused_with_the_cause()
    {
        var ending = space.Run(
            "solve",
            space.Write("clean.ant", Antimony),
            "--time 1",
            "--start",
            space.Write("start.csv", "X,probability\n1,0,25\n4,0,75\n")
        );
        Assert.Equal(2, ending.Code);
        Assert.Contains("decimal comma", ending.Error);
    }

    private string FromTable(string table) =>
        Marginals(space.Write("clean.ant", Antimony), "--start", space.Write("start.csv", table));

    private string Marginals(string model, params string[] more)
    {
        space.Run("solve", model, "--time 1 --slow all", more).Succeeded();
        return space.Result("marginals.csv");
    }
}
