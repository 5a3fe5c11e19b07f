using System.Text;

namespace Hme.Numerics.Tests.Reading;

public class StartTableTests
{
    [Theory]
    [InlineData("A,B,probability\n1200,0,0.25\n3,4,0.75\n")]
    [InlineData("A;B;probability\n1200;0;0,25\n3;4;0,75")]
    [InlineData("A\tB\tProbability\n1 200\t0\t2,5E-1\n3\t4\t75%")]
    [InlineData("\"A\",\"B\",\"probability\"\n\"1200\",\"0\",\"0,25\"\n3, 4, \"0,75\"")]
    [InlineData("Start, with probability\n\nA;B;probability;\n;;;\n1200;0;0.25;\n\n3;4;0.75;\n")]
    [InlineData("A,B,probability,Comment\n1200,0,0.25,bright cells\n3,4,0.75")]
    [InlineData("sep=;\nA;probability;B\n1200;0.25;0\n3;0.75;4")]
    [InlineData(",A,B,probability\n0,1200.0,0.0,0.25\n1,3.0,4.0,0.75")]
    [InlineData("# A B probability\n1.2e+03  0 0.25\n# note\n3 4 0.75")]
    [InlineData("A,B,probability\n1200,0,0.125\n9,9,0\n3,4,0.75\n1200,0,0.125")]
    [InlineData("A,B,probability\n1200,0,0.2500002\n3,4,0.7500006")]
    public void Forms_of_one_table_agree(string text)
    {
        var start = Load(text);
        Assert.Equal(["A", "B"], start.TableSpecies);
        Assert.Equal(
            [
                [1200, 0],
                [3, 4],
            ],
            start.States
        );
        Assert.Equal([0.25, 0.75], start.Probabilities.Select(p => Math.Round(p, 14)));
    }

    [Theory]
    [InlineData("A,probability\n\n1,0,5\n2,0,5", "Line 3: .*decimal comma")]
    [InlineData("A;probability\n1.000;1", "Line 2: .*ambiguous")]
    [InlineData("A,probability\n1.5,1", "Line 2: .*whole number")]
    [InlineData("A,probability\n-1,1", "Line 2: .*'A' is -1")]
    [InlineData("A,probability\n1,1.5\n2,-0.5", "Line 2: .*from 0 to 1")]
    [InlineData("A,probability\n1,NaN", "Line 2: .*NaN")]
    [InlineData("A,B,probability\n1,,0.5\n1,1,0.5", "Line 2: .*no value for 'B'")]
    [InlineData(",B,probability\n7,1,1", "Line 2: The first column has no name")]
    [InlineData("A,A,probability\n1,1,1", "Line 1: .*'A' twice")]
    [InlineData("A,probability\n\"1,1", "Line 2: .*never closed")]
    [InlineData("A,p\n1,1", "column named 'probability'")]
    [InlineData("A,probability", "no rows")]
    [InlineData("A,probability\n1,0.5\n2,0.49999", "sum to 0.99999")]
    public void A_bad_or_ambiguous_table_is_refused(string text, string pattern) =>
        Assert.Matches(pattern, Assert.Throws<ModelException>(() => Load(text)).Message);

    [Fact]
    public void A_table_and_Poisson_counts_combine()
    {
        var table = StartDistribution.FromTable(["A"], [([1], 0.25), ([2], 0.5), ([1], 0.25)]);
        var start = table.WithPoisson(new Dictionary<string, double> { ["C"] = 0, ["B"] = 2.5 });
        Assert.Equal([0.5, 0.5], start.Probabilities);
        Assert.Equal([("B", 2.5), ("C", 0)], start.PoissonSpecies.Zip(start.PoissonMeans));
        Assert.Empty(table.PoissonSpecies);
        Assert.Throws<ModelException>(() => table.WithPoisson(new Dictionary<string, double> { ["A"] = 1 }));
        Assert.Throws<ModelException>(() => StartDistribution.Poisson(new Dictionary<string, double> { ["A"] = -1 }));
        Assert.StartsWith(
            "Row 1: ",
            Assert.Throws<ModelException>(() => StartDistribution.FromTable(["A"], [([1, 2], 1)])).Message
        );
    }

    [Fact]
    public void Columns_match_species_in_any_case_and_notes_never_hide_one()
    {
        var network = ReactionNetwork.Parse("Rna => ; Rna; species Gene = 1");
        Assert.Equal(
            6.5,
            Solver
                .Solve(network, [0], new() { Start = Load("RNA,Probability,Note\n20,0.25,a\n2,0.75,b") })
                .At(0)
                .Marginal("Rna")
                .Mean,
            1e-9
        );
        Assert.Contains(
            "Line 2: 'on' in column 'gene'",
            Assert
                .Throws<ModelException>(() =>
                    Solver.Solve(network, [0], new() { Start = Load("Rna,gene,probability\n1,on,1") })
                )
                .Message
        );
    }

    private static StartDistribution Load(string text) =>
        Samples.FromFile(Encoding.UTF8.GetBytes(text), StartDistribution.Load);
}
