namespace Hme.Cluster.Tests.Commands;

/// <summary>passage, sweep and solve --sensitivity, against closed forms.</summary>
public sealed class QuestionCommandTests : IDisposable
{
    private readonly Workspace space = new();

    /// <summary>X is Poisson, with the mean k/g (1 − e^−gt).</summary>
    private string BirthDeath => space.Write("model.ant", "=> X; k\nX => ; g*X\nX = 0; k = 10; g = 1\n");

    public void Dispose() => space.Dispose();

    [Fact]
    public void The_time_of_the_third_birth_has_Erlangs_distribution()
    {
        var ending = space.Run("passage", BirthDeath, "--set k=2,g=0 --time 1", "--until", "X >= 3").Succeeded();

        double[] row = Assert.Single(space.Rows("passage.csv", "1,"));
        Assert.Equal(1 - (5 * Math.Exp(-2)), row[0], 1e-6);
        Assert.Equal(4 * Math.Exp(-2), row[1], 1e-6);
        Assert.Equal(1.5, space.Summary().GetProperty("meanTime").GetDouble(), 1e-6);
        Assert.Equal(Math.Sqrt(3) / 2, space.Summary().GetProperty("sdTime").GetDouble(), 1e-6);
        Assert.Matches(@"\n1 +0\.32332", ending.Output);
        Assert.Contains("mean time of 1.5", space.Result("report.html"));
    }

    [Fact]
    public void A_time_limit_that_ends_the_search_for_the_mean_keeps_the_times_asked_for()
    {
        Repository.FullRunOnly("waits for a time limit");

        // Half of the cells lose G unused, and their X then keeps every later path busy for ever.
        string model = space.Write("race.ant", "G => A; G\nG => ; G\n=> X; 300\nX => ; X\nG = 1; A = 0; X = 0\n");
        var ending = space.Run("passage", model, "--until A*X>0 --time 0.5 --method simulation --time-limit 8");

        Assert.Equal(3, ending.Code);
        Assert.Equal((1 - Math.Exp(-1)) / 2, space.Rows("passage.csv", "0.5,")[0][0], 0.03);
        Assert.Contains("the mean time, are not known", ending.Error);
    }

    [Fact]
    public void A_sweep_gives_each_point_of_its_grid_and_goes_on_past_one_that_fails()
    {
        var ending = space.Run("sweep", BirthDeath, "--time 2 --vary k=1:100:x10 --vary g=-1,2");

        Assert.Equal(3, ending.Code);
        foreach (int k in new[] { 1, 10, 100 })
        {
            Assert.Equal(k / 2.0 * (1 - Math.Exp(-4)), space.Rows("moments.csv", $"{k},2,2,X,")[0][0], 1e-3 * k);
            Assert.Contains($"\n{k},-1,failed,,", space.Result("points.csv"));
        }
        Assert.Contains("Of 6 points, 3 failed.", ending.Output);
        Assert.Contains("warning: At k = 1, g = -1", ending.Error);
        Assert.Contains("Points that failed are left blank.", space.Result("report.html"));
    }

    [Fact]
    public void A_sweep_reads_its_points_from_a_spreadsheets_table()
    {
        string table = space.Write("points.csv", "Doses\nK;note\n2,5;low\n7;high\n");
        space.Run("sweep", BirthDeath, "--time inf --table", table).Succeeded();
        Assert.Equal(2.5, space.Rows("moments.csv", "2.5,inf,X,")[0][0], 1e-6);
        Assert.Equal(7, space.Rows("moments.csv", "7,inf,X,")[0][0], 1e-6);
    }

    [Fact]
    public void The_sensitivities_of_a_poisson_count_follow_from_its_mean()
    {
        var ending = space.Run("solve", BirthDeath, "--time 0.1,inf --sensitivity k,g --tolerance 1e-6").Succeeded();

        Assert.Equal(-10, space.Rows("moment-sensitivities.csv", "inf,X,g,")[0][0], 1e-4);
        Assert.Equal(-Math.Exp(-10), space.Rows("sensitivities.csv", "inf,X,0,k,")[0][0], 1e-8);
        Assert.Equal(0.1, space.Rows("information.csv", "inf,X,k,k,")[0][0], 1e-5);

        // One Poisson count tells its mean, and so never both k and g.
        Assert.Contains("No one species at one of these times tells all the parameters apart", ending.Output);
        Assert.Matches(@"\nk +X +inf +3\.16%", ending.Output);
    }

    [Theory]
    [InlineData("passage", "--until X>=", "Expected a number")]
    [InlineData("passage", "--until X", "not a condition")]
    [InlineData("passage", "--until k>1", "names no species")]
    [InlineData("passage", "--until Y>1", "'Y' is not defined")]
    [InlineData("passage", "--until X>=0", "already holds at the start")]
    [InlineData("passage", "", "--until is missing")]
    [InlineData("sweep", "--time 1 --vary kk=1,2", "'kk'")]
    [InlineData("sweep", "--time 1 --vary k=1:2000:1 --vary g=1:2000:1", "at most 1,000,000")]
    [InlineData("sweep", "--time 1 --vary k=1:10:x1", "never gets from its start to its stop")]
    [InlineData("sweep", "--time 1", "--vary")]
    [InlineData("solve", "--time 1 --sensitivity kk", "'kk'")]
    [InlineData("solve", "--time 1 --sensitivity X", "has no derivative")]
    [InlineData("solve", "--time 1 --sensitivity k --actors", "Leave out --actors")]
    public void Bad_input_is_refused_with_its_cause_and_nothing_is_written(string command, string options, string cause)
    {
        var ending = space.Run(command, BirthDeath, options);
        Assert.Equal(2, ending.Code);
        Assert.Contains(cause, ending.Error);
        Assert.False(Directory.Exists(space.Results));
    }
}
