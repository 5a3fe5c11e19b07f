using System.Xml.Linq;
using Hme.Cluster.Reporting;
using Hme.Cluster.Results;

namespace Hme.Cluster.Tests.Reporting;

public sealed class BrowserTests : IDisposable
{
    private readonly Workspace space = new();

    private string Report => space["results/report.html"];

    public void Dispose() => space.Dispose();

    [Fact]
    public void The_report_of_a_solve_shows_plots_with_no_error_and_no_request()
    {
        using var browser = new Browser(space);
        space.Run("solve", Repository.Example("conversion.ant"), "--time 0:1:0.1 --slow R1 --joint R1,R2").Succeeded();
        browser.Open(Report);

        Assert.Superset(
            new HashSet<string>
            {
                "Distribution of S1",
                "Distribution of S2 over time",
                "Mean and spread of S2",
                "Joint distribution at t = 1",
                "Growth of the window",
            },
            browser.Texts("svg > title").ToHashSet()
        );
        Assert.True(
            browser
                .Evaluate(
                    "[...document.querySelectorAll('svg')].every(s => s.clientWidth > 200 && s.getBBox().width > 300)"
                )
                .GetBoolean()
        );
        Assert.Empty(browser.Complaints);
        Assert.EndsWith("report.html", Assert.Single(browser.Requests));
    }

    [Fact]
    public void Markup_in_a_model_file_shows_as_text()
    {
        using var browser = new Browser(space);
        const string Name = "=1+<img src=x onerror=alert(1)>&amp;";
        space.Run("solve", space.Write(Name + ".ant", "X => ; X\nX = 3\n"), "--time 1 --slow all").Succeeded();
        browser.Open(Report);
        Assert.Equal([Name], browser.Texts("h1"));
        Assert.Empty(browser.Texts("img"));
        Assert.Empty(browser.Complaints);
    }

    [Fact]
    public void The_browser_notices_errors_and_requests()
    {
        using var browser = new Browser(space);
        browser.Open(space.Write("bad.html", "<img src=missing.png><script>undefinedFunction()</script>"));
        Assert.Contains(browser.Complaints, complaint => complaint.Contains("undefinedFunction"));
        Assert.Contains(browser.Requests, url => url.EndsWith("missing.png", StringComparison.Ordinal));
    }

    [Fact]
    public void Markup_in_any_name_shows_as_text()
    {
        using var browser = new Browser(space);
        string[] names = ["</svg><img src=x>&amp;", "=A_{1}^{2}\"'"];
        const string Text = "</title></style><script>throw 1</script><b>";
        Write(MadeUpRun.Of(names, joint: true, Text));
        browser.Open(Report);

        Assert.Equal([Text], browser.Texts("h1"));
        Assert.Empty(browser.Texts("img, b"));
        Assert.Single(browser.Texts("script"));
        Assert.All(names, name =>
            Assert.Contains(name + " (molecules)", browser.Texts("svg text").Select(text => text.Replace("\u200B", "")))
        );
        Assert.Empty(browser.Complaints);
        Assert.Single(browser.Requests);
    }

    [Theory]
    [InlineData("screen", "light", 1400, false)]
    [InlineData("screen", "dark", 340, true)]
    [InlineData("print", "dark", 720, false)]
    public void The_page_fits_and_its_plots_take_the_colour_of_its_text(
        string media,
        string scheme,
        int width,
        bool lightInk
    )
    {
        using var browser = new Browser(space);
        Write(MadeUpRun.Of(["A", new string('B', 200)], joint: true));
        browser.Emulate(media, scheme, width);
        browser.Open(Report);

        int Red(string selector, string property) =>
            browser
                .Evaluate($"+getComputedStyle(document.querySelector('{selector}')).{property}.match(/\\d+/)[0]")
                .GetInt32();
        Assert.Equal(lightInk, Red("svg text", "fill") > 200);
        Assert.Equal(lightInk, Red("body", "backgroundColor") < 50);
        Assert.InRange(browser.Evaluate("document.documentElement.scrollWidth").GetInt32(), 0, width);
        Assert.Equal(
            media == "screen",
            browser.Evaluate("document.querySelector('button').checkVisibility()").GetBoolean()
        );
    }

    [Fact]
    public void A_plot_can_be_saved_as_svg()
    {
        using var browser = new Browser(space);
        Write(MadeUpRun.Of(["A"]));
        browser.Open(Report);
        Assert.Equal(browser.Texts("svg").Length, browser.Texts("button").Length);
        browser.Evaluate("document.querySelector('button').click()");
        browser.AwaitDownload();

        var saved = XElement.Load(space["downloads/Distribution-of-A.svg"]);
        Assert.Equal(XName.Get("svg", "http://www.w3.org/2000/svg"), saved.Name);
        Assert.Contains(saved.Elements(), e => e.Value == "A (molecules)");
        Assert.Empty(browser.Complaints);
    }

    private void Write(FinishedRun run) =>
        ResultFolder.Write(space.Results, run, RunReport.Html(run, default), default);
}
