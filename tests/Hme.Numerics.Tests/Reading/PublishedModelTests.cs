using Hme.Numerics.Model;

namespace Hme.Numerics.Tests.Reading;

public class PublishedModelTests
{
    public static TheoryData<int> Cases => [.. Enumerable.Range(1, 39)];

    [Theory]
    [MemberData(nameof(Cases))]
    public void Both_levels_of_a_test_suite_case_agree_and_start_as_its_results_do(int number)
    {
        string stem = Repository.Shared($"dsmts/{number:D5}/{number:D5}");
        var network = ReactionNetwork.Load($"{stem}-sbml-l3v1.xml");
        Assert.Equal(network.Describe(), ReactionNetwork.Load($"{stem}-sbml-l2v4.xml").Describe());
        var results = File.ReadLines($"{stem}-results.csv")
            .Take(2)
            .Select(line => line.Split(',', StringSplitOptions.TrimEntries))
            .ToArray();
        var means = results[0]
            .Zip(results[1])
            .Where(cell => cell.First.EndsWith("-mean", StringComparison.Ordinal))
            .ToArray();
        Assert.NotEmpty(means);
        foreach (var (column, mean) in means)
        {
            string name = column[..^"-mean".Length];
            double start = network.IndexOf(name) is >= 0 and var index
                ? network.Species[index].Initial
                : network.Derived.Single(d => d.Name == name).Amount.Evaluate(network.InitialState(), 0);
            Assert.Equal(double.Parse(mean, System.Globalization.CultureInfo.InvariantCulture), start);
        }
    }

    [Theory]
    [InlineData("BIOMD0000000012.xml", 6, 12)]
    [InlineData("BIOMD0000000035.xml", 10, 16)]
    [InlineData("BIOMD0000000101.xml", 6, 13)]
    [InlineData("BIOMD0000000485.xml", 2, 4)]
    [InlineData("BIOMD0000000507.xml", 3, 4)]
    [InlineData("BIOMD0000000586.xml", 10, 23)]
    [InlineData("BIOMD0000000860.xml", 4, 5)]
    [InlineData("bionetgen-gene-expr.xml", 5, 6)]
    [InlineData("copasi-brusselator.xml", 2, 4)]
    public void A_published_model_is_read(string file, int species, int reactions)
    {
        var network = Load(file);
        Assert.Equal((species, reactions), (network.Species.Length, network.Reactions.Length));
        Assert.All(Enumerable.Range(0, reactions), i => Assert.InRange(network.StartRate(i), 0, double.MaxValue));
    }

    [Theory]
    [InlineData("BIOMD0000000012")]
    [InlineData("BIOMD0000000035")]
    [InlineData("BIOMD0000000860")]
    public void An_Antimony_twin_gives_the_same_network(string name) =>
        Assert.Equal(Load($"{name}.xml").Describe(), Load($"{name}.ant").Describe());

    [Fact]
    public void Fractional_amounts_are_refused_until_a_system_size_makes_them_whole()
    {
        Assert.Matches(
            "'stat_sol' starts at 14.625 .*--system-size",
            Assert.Throws<ModelException>(() => Load("BIOMD0000000167.xml")).Message
        );
        var network = Load("BIOMD0000000167.xml", new LoadOptions { SystemSize = 1000 });
        Assert.Equal(14625, network.Species[network.IndexOf("stat_sol")].Initial);
        Assert.Contains(network.ReactionNames, name => name.EndsWith("_backward", StringComparison.Ordinal));
    }

    [Fact]
    public void A_dummy_species_that_runs_out_is_pointed_out()
    {
        var network = Load("BIOMD0000000485.xml");
        int blocked = Array.FindIndex(network.Reactions, r =>
            r.Reactants.Any(term => term.Species == network.IndexOf("ES") && MissingReactants.CanBeBlocked(r, term))
        );
        Assert.Contains("--boundary ES", FindingText.Of(new BlockedReaction(network, blocked)));
    }

    [Fact]
    public void The_examples_need_no_assumptions()
    {
        string[] files = Directory.GetFiles(Repository.Example(""), "*.ant");
        Assert.NotEmpty(files);
        Assert.All(files, file => Assert.Empty(ReactionNetwork.Load(file).Notices));
    }

    private static ReactionNetwork Load(string file, LoadOptions? options = null) =>
        ReactionNetwork.Load(Repository.Shared($"published/{file}"), options);
}
