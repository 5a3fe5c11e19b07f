using System.Globalization;

namespace Hme.Cluster.Tests.Commands;

public sealed class FitCommandTests : IDisposable
{
    private readonly Workspace space = new();

    public void Dispose() => space.Dispose();

    [Fact]
    public void The_rate_of_a_poisson_count_is_estimated_by_its_mean()
    {
        Fit("X\n2\n4\n3.0\nNA\n7\n", "--time inf --free k").Succeeded();

        Assert.Equal(4, Parameter("", "k")[0], 1e-2);
        Assert.Equal(1, Parameter("", "k")[1], 1e-2);
        double logLikelihood = -16 + (16 * Math.Log(4)) - Math.Log(2.0 * 24 * 6 * 5040);
        Assert.Equal(logLikelihood, space.Summary().GetProperty("logLikelihood").GetDouble(), 1e-6);
        Assert.InRange(space.Summary().GetProperty("logLikelihoodError").GetDouble(), 1e-15, 1e-3);
        Assert.Equal(4, space.Summary().GetProperty("cells").GetInt32());
    }

    [Fact]
    public void The_shipped_example_gives_intervals_around_the_values_that_it_was_simulated_with()
    {
        Workspace.Hme("examples", space["models"]).Succeeded();
        string data = space["models/telegraph-cells.csv"];
        var ending = space.Run("fit", space["models/telegraph.ant"], "--free kon,koff,ktx --profile", data).Succeeded();

        foreach (var (name, truth) in new[] { ("kon", 0.3), ("koff", 0.6), ("ktx", 40) })
            Assert.InRange(truth, Parameter("", name)[2], Parameter("", name)[3]);
        Assert.Contains("ok: The model is consistent with these 1,500 cells.", ending.Output);
        Assert.All(
            ["<title>t = 3<", "<title>Profile of koff<", "<title>Data against model for M<", "Correlations"],
            part => Assert.Contains(part, space.Result("report.html"))
        );
    }

    [Fact]
    public void A_model_that_does_not_fit_is_said_not_to()
    {
        var ending = Fit("X\n" + string.Concat(Enumerable.Repeat("0\n20\n", 100)), "--time inf --free k").Succeeded();
        Assert.Contains("poor-fit: The model does not fit these 200 cells.", ending.Output);
        Assert.Contains("<span>poor-fit</span> The model does not fit", space.Result("report.html"));
    }

    [Fact]
    public void Parameters_that_the_data_cannot_tell_apart_get_no_interval()
    {
        Fit("X\n2\n4\n3\n7\n", "--time inf --free k,g").Succeeded();
        Assert.Equal(2, space.Result("parameters.csv").Split(",,,,not determined").Length - 1);
    }

    [Theory]
    [InlineData("gene,X\nA,1\nA,3\nB,900\nC,8\nC,10\n", "--by gene --max-states 200", "states")]
    [InlineData("A,B,C\n1,2.5,8\n3,1,10\n", "--each-column X", "'2.5'")]
    [InlineData("gene,c1,c2\nA,1,3\nB,2.5,1\nC,8,10\n", "--each-row X", "'2.5'")]
    public void Each_gene_is_fitted_and_one_that_fails_does_not_stop_the_rest(string table, string layout, string cause)
    {
        var ending = Fit(table, $"--time inf --free k {layout}");

        Assert.Equal(3, ending.Code);
        Assert.Equal(2, Parameter("A", "k")[0], 1e-2);
        Assert.Equal(9, Parameter("C", "k")[0], 1e-2);
        Assert.Matches($@"\nB,.*failed.*{cause}", space.Result("fits.csv"));
        Assert.Matches(@"\nC +2 +fits +9\r?\n", ending.Output);
    }

    [Theory]
    [InlineData("time,X\n1,2\n1,2.5\n", "", "Line 3: The count '2.5'")]
    [InlineData("time,X\n1,-2\n", "", "not normalised")]
    [InlineData("time,X\n1,2\n0,2\n", "", "Line 3: The model cannot produce")]
    [InlineData("time,RNA\n1,2\n", "", "--observe")]
    [InlineData("X\n2\n", "", "--time inf")]
    [InlineData("time,X\n", "", "no cell")]
    [InlineData("time,X\n1,2\n", "--free kk", "'kk'")]
    [InlineData("time,X\n1,2\n", "--free k=5:1", "ascending")]
    [InlineData("time,X\n1,2\n", "--free k=5", "--set")]
    [InlineData("time,X\n1,2\n", "--capture 2", "--capture")]
    public void Bad_input_is_refused_with_its_cause_and_nothing_is_written(string table, string options, string cause)
    {
        var ending = Fit(table, options);
        Assert.Equal(2, ending.Code);
        Assert.Contains(cause, ending.Error);
        Assert.False(Directory.Exists(space.Results));
    }

    private Ending Fit(string table, string options) =>
        space.Run(
            "fit",
            space.Write("model.ant", "=> X; k\nX => ; g*X\nX = 0; k = 10; g = 1\n"),
            options,
            space.Write("cells.csv", table)
        );

    /// <summary>The estimate, its standard error, and the ends of its interval.</summary>
    private double[] Parameter(string group, string name) =>
        Array.ConvertAll(
            space
                .Result("parameters.csv")
                .Split('\n')
                .Select(row => row.Split(','))
                .Single(row => row.Take(2).SequenceEqual([group, name]))[2..6],
            field => double.Parse(field, CultureInfo.InvariantCulture)
        );
}
