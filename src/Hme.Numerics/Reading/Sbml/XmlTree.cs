using System.Text;
using System.Xml;

namespace Hme.Numerics.Reading;

/// <summary>An XML element with its line.</summary>
internal sealed class Element(string name, string space, int line)
{
    private static readonly List<Element> NoChildren = [];
    private List<Element>? children;

    public string Name { get; } = name;

    public string Namespace { get; } = space;

    public int Line { get; } = line;

    /// <summary>Names and values in turn. An attribute of another namespace is named "namespace name".</summary>
    public string[] Attributes { get; init; } = [];

    public List<Element> Children => children ?? NoChildren;

    /// <summary>The text before the first child.</summary>
    public string Text { get; set; } = "";

    /// <summary>The text after this element, as the exponent follows MathML's sep.</summary>
    public string Tail { get; set; } = "";

    /// <summary>The few parts of its annotation that bear on the mathematics.</summary>
    public List<Element>? Annotations { get; set; }

    public string? this[string attribute]
    {
        get
        {
            for (int i = 0; i < Attributes.Length; i += 2)
            {
                if (Attributes[i] == attribute)
                    return Attributes[i + 1];
            }
            return null;
        }
    }

    public void Add(Element child) => (children ??= []).Add(child);
}

/// <summary>Reads XML into elements without recursion, DTDs or external entities, and leaves out notes and annotations.</summary>
internal static class XmlTree
{
    private const string XmlnsNamespace = "http://www.w3.org/2000/xmlns/";

    public static Element Parse(string text)
    {
        if (IsWebPage(text))
            throw new ModelException(
                "This is a web page, not a model. Download the model file itself; on a code site, take its raw form."
            );
        CheckTags(text);
        // XML allows nothing before its declaration, but pasted files often start with a blank line.
        int start = text.Length - text.AsSpan().TrimStart().Length;
        var settings = new XmlReaderSettings
        {
            DtdProcessing = DtdProcessing.Prohibit,
            XmlResolver = null,
            IgnoreComments = true,
            IgnoreProcessingInstructions = true,
            IgnoreWhitespace = true,
            CheckCharacters = false,
            LineNumberOffset = SourceText.LineAt(text, start) - 1,
        };
        try
        {
            using var reader = XmlReader.Create(new StringReader(text[start..]), settings);
            return Build(reader);
        }
        catch (XmlException e)
        {
            int doctype = text.IndexOf("<!DOCTYPE", StringComparison.Ordinal);
            if (doctype >= 0 && e.LineNumber == 0)
                throw Wording.Unsupported(
                    SourceText.LineAt(text, doctype),
                    "A DOCTYPE (DTD)",
                    "SBML needs none:  remove it."
                );
            throw new ModelException(
                Wording.Located(
                    e.LineNumber,
                    $"The XML is not well formed: {Wording.Printable(e.Message, 300)} Repair it, or export the model again."
                ),
                e
            );
        }
    }

    // SBML's notes may hold a whole page too, but only after the <sbml> tag.
    private static bool IsWebPage(string text)
    {
        const int Head = 4096;
        var head = text.AsSpan(0, Math.Min(Head, text.Length));
        head =
            head.IndexOf("sbml ", StringComparison.Ordinal) is > 0 and var root && head[root - 1] is '<' or ':'
                ? head[..root]
                : head;
        return head.Contains("<!doctype html", StringComparison.OrdinalIgnoreCase)
            || head.Contains("<html", StringComparison.OrdinalIgnoreCase);
    }

    // XmlReader takes in a whole tag before it can be asked about it, in time that grows faster than the tag.
    private static void CheckTags(string text)
    {
        for (int i = text.IndexOf('<'); i >= 0 && i + 1 < text.Length; i = text.IndexOf('<', i))
        {
            string? close =
                text[++i] == '?' ? "?>"
                : text.AsSpan(i).StartsWith("!--") ? "-->"
                : text.AsSpan(i).StartsWith("![CDATA[") ? "]]>"
                : null;
            if (close is not null && (i = text.IndexOf(close, i, StringComparison.Ordinal)) < 0)
                return;
            for (int attributes = 0; close is null && i < text.Length && text[i] != '>'; i++)
            {
                if (text[i] is not ('"' or '\''))
                    continue;
                if (++attributes > Limits.XmlAttributes)
                    throw Limits.Exceeded(
                        SourceText.LineAt(text, i),
                        "attributes of an XML element",
                        Limits.XmlAttributes,
                        "Export the model again."
                    );
                if ((i = text.IndexOf(text[i], i + 1)) < 0)
                    return;
            }
        }
    }

    private static Element Build(XmlReader reader)
    {
        var document = new Element("", "", 0);
        var open = new List<Element> { document };
        var text = new StringBuilder();
        int nodes = 0;
        int skippedDepth = -1;
        Element? annotation = null;
        while (reader.Read())
        {
            int line = ((IXmlLineInfo)reader).LineNumber;
            if (reader.Depth > Limits.XmlDepth)
                throw Limits.Exceeded(
                    line,
                    "levels of nesting in XML",
                    Limits.XmlDepth,
                    "Simplify the formula or annotation."
                );
            if (reader.NodeType == XmlNodeType.Element && (nodes += 1 + reader.AttributeCount) > Limits.XmlNodes)
                throw Limits.Exceeded(
                    line,
                    "XML elements and attributes",
                    Limits.XmlNodes,
                    "Remove annotations, or use a smaller model."
                );
            if (reader.NamespaceURI.Length > Limits.NameLength)
                throw Limits.Exceeded(line, "characters in a name", Limits.NameLength, "Correct the XML namespace.");
            if (skippedDepth >= 0)
            {
                skippedDepth = reader.Depth == skippedDepth ? -1 : skippedDepth;
                annotation = Annotate(reader, open[^1], annotation, line);
            }
            else if (reader.NodeType is XmlNodeType.Text or XmlNodeType.CDATA)
                text.Append(reader.Value);
            else if (reader.NodeType == XmlNodeType.EndElement)
            {
                Flush(text, open[^1]);
                open.RemoveAt(open.Count - 1);
            }
            else if (
                reader.NodeType == XmlNodeType.Element
                && reader.LocalName is "notes" or "annotation" or "annotation-xml"
            )
                skippedDepth = reader.IsEmptyElement ? -1 : reader.Depth;
            else if (reader.NodeType == XmlNodeType.Element)
            {
                Flush(text, open[^1]);
                var element = new Element(reader.LocalName, reader.NamespaceURI, line)
                {
                    Attributes = ReadAttributes(reader),
                };
                open[^1].Add(element);
                if (!reader.IsEmptyElement)
                    open.Add(element);
            }
        }
        return document.Children.Count > 0 ? document.Children[0] : document;
    }

    /// <summary>Keeps a part of an annotation that matters. Returns it while its text is still to come.</summary>
    private static Element? Annotate(XmlReader reader, Element owner, Element? open, int line)
    {
        if (reader.NodeType == XmlNodeType.Text)
            open?.Text = reader.Value;
        if (reader.NodeType != XmlNodeType.Element || !ToolAnnotations.Matters(reader.LocalName, reader.NamespaceURI))
            return null;
        var part = new Element(reader.LocalName, reader.NamespaceURI, line) { Attributes = ReadAttributes(reader) };
        (owner.Annotations ??= []).Add(part);
        return part;
    }

    private static void Flush(StringBuilder text, Element parent)
    {
        if (parent.Children.Count == 0)
            parent.Text = text.ToString().Trim();
        else
            parent.Children[^1].Tail = text.ToString().Trim();
        text.Clear();
    }

    private static string[] ReadAttributes(XmlReader reader)
    {
        if (!reader.HasAttributes)
            return [];
        string own = reader.NamespaceURI;
        var attributes = new List<string>();
        while (reader.MoveToNextAttribute())
        {
            string space = reader.NamespaceURI;
            if (space == XmlnsNamespace)
                continue;
            // No SBML package has a longer address, and a copy is made for each attribute.
            attributes.Add(
                space.Length == 0 || space == own
                    ? reader.LocalName
                    : $"{space[..Math.Min(space.Length, 80)]} {reader.LocalName}"
            );
            attributes.Add(reader.Value.Trim());
        }
        reader.MoveToElement();
        return [.. attributes];
    }
}
