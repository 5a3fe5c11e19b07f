using System.Text;
using Hme.Cluster.Reporting.Drawing;
using Hme.Cluster.Results;

namespace Hme.Cluster.Reporting;

/// <summary>A page that needs no other file. It takes text and charts, never markup, so a name cannot become an element.</summary>
internal sealed class HtmlPage
{
    private readonly StringBuilder html = new(1 << 15);
    private string closingTag = "";

    public HtmlPage(string title)
    {
        html.Append(
            """
            <!doctype html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:">
            <link rel="icon" href="data:,">

            """
        );
        Element("title", title);
        html.Append("<style>\n").Append(Resource("report.css")).Append("</style>\n</head>\n<body>\n");
        Element("h1", title);
    }

    /// <summary>The box that opens a report. <paramref name="status"/> also picks its colour.</summary>
    public void Verdict(string status, string headline, string detail, IReadOnlyList<string> warnings)
    {
        html.Append("<section id=\"verdict\" class=\"")
            .AppendText(status)
            .Append("\">\n<h2><span>")
            .AppendText(status)
            .Append("</span> ")
            .AppendText(headline)
            .Append("</h2>\n");
        closingTag = "</section>\n";
        if (detail.Length > 0)
            Paragraph(detail);
        List("Warnings", warnings);
    }

    public void Section(string heading)
    {
        html.Append(closingTag).Append("<section>\n");
        closingTag = "</section>\n";
        Element("h2", heading);
    }

    /// <summary>A section that shows only its heading until the reader opens it.</summary>
    public void FoldedSection(string heading)
    {
        html.Append(closingTag).Append("<details>\n");
        closingTag = "</details>\n";
        Element("summary", heading);
    }

    /// <summary>The folded section on the method.</summary>
    public void Method(string explanation, List<SummaryLine> facts)
    {
        FoldedSection("How it was computed");
        Paragraph(explanation);
        html.Append("<dl>");
        foreach (var fact in facts)
            html.Append("<div><dt>")
                .AppendText(fact.Name)
                .Append("</dt><dd>")
                .AppendText(fact.Value)
                .Append("</dd></div>");
        html.Append("</dl>\n");
    }

    public void Paragraph(string text) => Element("p", text);

    /// <summary>A headed list, or nothing if it is empty.</summary>
    public void List(string heading, IReadOnlyList<string> items)
    {
        if (items.Count == 0)
            return;
        Element("h3", heading);
        Items(items);
    }

    /// <summary>The first row is the header.</summary>
    public void Table(List<string[]> rows)
    {
        html.Append("<div class=\"table\"><table>\n");
        for (int i = 0; i < rows.Count; i++)
        {
            html.Append("<tr>");
            foreach (string cell in rows[i])
                Element(i == 0 ? "th" : "td", cell);
            html.Append("</tr>\n");
        }
        html.Append("</table></div>\n");
    }

    public void Figures(params Chart[] charts)
    {
        html.Append("<div class=\"figures\">\n");
        foreach (var chart in charts)
        {
            chart.AppendSvg(html.Append("<figure>"));
            chart.AppendReadout(html);
            html.Append("<figcaption>").AppendText(chart.Caption).Append("</figcaption></figure>\n");
        }
        html.Append("</div>\n");
    }

    /// <summary>Ends the page with what was assumed in reading the input, and the command that made it.</summary>
    public string Finish(IReadOnlyList<string> notices, RunInputs inputs)
    {
        if (notices.Count > 0)
        {
            FoldedSection($"Assumed in reading the input ({NumberText.Count(notices.Count)})");
            Items(notices);
        }
        FoldedSection("To repeat this run");
        Element("pre", inputs.CommandLine);
        Paragraph($"Made by hme {Product.Version}. The numbers are in the run's CSV files.");
        return html.Append(closingTag)
            .Append("<script>\n")
            .Append(Resource("report.js"))
            .Append("</script>\n</body>\n</html>\n")
            .ToString();
    }

    private static string Resource(string name)
    {
        using var reader = new StreamReader(typeof(HtmlPage).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }

    private void Items(IReadOnlyList<string> items)
    {
        html.Append("<ul>\n");
        foreach (string item in items)
            Element("li", item);
        html.Append("</ul>\n");
    }

    private void Element(string tag, string text) =>
        html.Append('<').Append(tag).Append('>').AppendText(text).Append("</").Append(tag).Append(">\n");
}
