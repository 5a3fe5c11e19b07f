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

    [Theory]
    [InlineData("solve", "--time 0:5:0.5,inf")]
    [InlineData("solve", "--time 1:5:1 --sensitivity kon,ktx")]
    [InlineData("simulate", "--time 1,5 --runs 500")]
    [InlineData("passage", "--until M>=40")]
    [InlineData("passage", "--until M<0")]
    [InlineData("sweep", "--time inf --vary kon=0.01:100:x10")]
    [InlineData("sweep", "--time 1 --vary kon=0.1,1 --vary g=-1,1,2")]
    [InlineData("fit", "--free kon,koff,ktx --profile")]
    [InlineData("fit", "--free ktx --by time")]
    public void Every_kind_of_report_is_drawn_light_and_dark_and_wide_and_narrow(string command, string options)
    {
        using var browser = new Browser(space);
        string[] data = command == "fit" ? [Repository.Example("telegraph-cells.csv")] : [];
        space.Run(command, Repository.Example("telegraph.ant"), options, data);
        Assert.DoesNotMatch("NaN|Infinity|could not be drawn", space.Result("report.html"));
        browser.Open(Report);
        foreach (var (scheme, width) in new[] { ("light", 1400), ("dark", 1400), ("light", 360), ("dark", 360) })
        {
            browser.Emulate("screen", scheme, width);
            Assert.InRange(browser.Evaluate("document.documentElement.scrollWidth").GetInt32(), 0, width);
            Assert.InRange(browser.Evaluate("document.querySelector('svg').clientWidth").GetInt32(), 250, width);
        }
        Assert.Empty(browser.Complaints);
        Assert.Single(browser.Requests);
    }

    [Fact]
    public void The_pointer_shows_a_count_its_probability_and_the_tail_beyond_it()
    {
        using var browser = new Browser(space);
        Write(MadeUpRun.Of(["A"]));
        browser.Open(Report);
        browser.Evaluate(
            """
            const tick = [...document.querySelectorAll("svg text")].find(text => text.textContent == "4");
            tick.dispatchEvent(new PointerEvent("pointermove", { bubbles: true, clientX: tick.getBoundingClientRect().x }));
            """
        );
        Assert.Equal(
            ["A", "exactly 4", "more than 4", "t = 1", "0.5", "0.25", "t = 2", "0.5", "0.25"],
            browser.Texts(".readout td")
        );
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
