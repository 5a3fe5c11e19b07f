using System.Globalization;
using System.Text;

namespace Hme.Cluster.Results;

/// <summary>Builds the text of a JSON object. Loading System.Text.Json would cost more than writing all the result files.</summary>
internal sealed class JsonObject
{
    private readonly List<string> members = [];

    public JsonObject Add(string name, string value) => Member(name, Quote(value));

    public JsonObject Add(string name, long value) => Member(name, value.ToString(CultureInfo.InvariantCulture));

    public JsonObject Add(string name, double? value) =>
        Member(name, value is { } number && double.IsFinite(number) ? NumberText.Exact(number) : "null");

    public JsonObject Add(string name, IEnumerable<string> values)
    {
        var items = new List<string>();
        foreach (string value in values)
            items.Add(Quote(value));
        return Member(name, $"[{string.Join(", ", items)}]");
    }

    public JsonObject Add(string name, JsonObject value) => Member(name, Indent(value.ToString()));

    public JsonObject Add(string name, JsonObject[] values) =>
        Member(name, $"[{Indent(string.Join<JsonObject>(", ", values))}]");

    public override string ToString() => members.Count == 0 ? "{}" : $"{{\n  {string.Join(",\n  ", members)}\n}}";

    private static string Indent(string text) => text.Replace("\n", "\n  ", StringComparison.Ordinal);

    private static string Quote(string text)
    {
        var quoted = new StringBuilder("\"");
        foreach (char c in text)
        {
            if (c is '"' or '\\')
                quoted.Append('\\').Append(c);
            else if (char.IsControl(c))
                quoted.Append("\\u").Append(((int)c).ToString("x4", CultureInfo.InvariantCulture));
            else
                quoted.Append(c);
        }
        return quoted.Append('"').ToString();
    }

    private JsonObject Member(string name, string json)
    {
        members.Add($"{Quote(name)}: {json}");
        return this;
    }
}
