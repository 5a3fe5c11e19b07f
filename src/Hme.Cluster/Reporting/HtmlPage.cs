using System.Text;
using Hme.Cluster.Reporting.Drawing;
using Hme.Cluster.Results;

namespace Hme.Cluster.Reporting;

/// <summary>A page that needs no other file. It takes text and charts, never markup, so a name cannot become an element.</summary>
internal sealed class HtmlPage
{
    private readonly StringBuilder html = new(1 << 15);
    private bool inSection;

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
    public void Verdict(string status, string headline, string explanation, List<SummaryLine> facts)
    {
        html.Append("<section id=\"verdict\" class=\"")
            .AppendText(status)
            .Append("\">\n<h2><span>")
            .AppendText(status)
            .Append("</span> ")
            .AppendText(headline)
            .Append("</h2>\n");
        inSection = true;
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

    public void Section(string heading)
    {
        html.Append(inSection ? "</section>\n<section>\n" : "<section>\n");
        inSection = true;
        Element("h2", heading);
    }

    public void Paragraph(string text) => Element("p", text);

    public void Code(string text) => Element("pre", text);

    /// <summary>A headed list, or nothing if it is empty.</summary>
    public void List(string heading, IReadOnlyList<string> items)
    {
        if (items.Count == 0)
            return;
        Element("h3", heading);
        html.Append("<ul>\n");
        foreach (string item in items)
            Element("li", item);
        html.Append("</ul>\n");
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
            html.Append("<figcaption>").AppendText(chart.Caption).Append("</figcaption></figure>\n");
        }
        html.Append("</div>\n");
    }

    /// <summary>Ends the page with the command that made it.</summary>
    public string Finish(RunInputs inputs)
    {
        Section("To repeat this run");
        Code(inputs.CommandLine);
        Paragraph($"Made by hme {Product.Version}. The numbers are in the CSV files beside this page.");
        return html.Append("</section>\n<script>\n")
            .Append(Resource("report.js"))
            .Append("</script>\n</body>\n</html>\n")
            .ToString();
    }

    private static string Resource(string name)
    {
        using var reader = new StreamReader(typeof(HtmlPage).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }

    private void Element(string tag, string text) =>
        html.Append('<').Append(tag).Append('>').AppendText(text).Append("</").Append(tag).Append(">\n");
}
