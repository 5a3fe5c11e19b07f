using System.IO.Compression;

namespace Hme.Tests;

internal static class Workbook
{
    /// <summary>The least that a reader takes for an .xlsx file, from the XML of each sheet's rows.</summary>
    public static byte[] Of(params string[] sheets)
    {
        const string Main = "xmlns='http://schemas.openxmlformats.org/spreadsheetml/2006/main'";
        const string Relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
        string Each(Func<int, string> part) => string.Concat(Enumerable.Range(1, sheets.Length).Select(part));
        var file = new MemoryStream();
        using (var zip = new ZipArchive(file, ZipArchiveMode.Create))
        {
            void Add(string name, string xml)
            {
                using var writer = new StreamWriter(zip.CreateEntry(name).Open());
                writer.Write(xml);
            }
            Add(
                "xl/workbook.xml",
                $"<workbook {Main} xmlns:r='{Relations}'><sheets>{Each(i => $"<sheet name='s{i}' sheetId='{i}' r:id='r{i}'/>")}</sheets></workbook>"
            );
            Add(
                "xl/_rels/workbook.xml.rels",
                $"<Relationships xmlns='http://schemas.openxmlformats.org/package/2006/relationships'>{Each(i => $"<Relationship Id='r{i}' Type='{Relations}/worksheet' Target='worksheets/sheet{i}.xml'/>")}</Relationships>"
            );
            for (int i = 0; i < sheets.Length; i++)
                Add(
                    $"xl/worksheets/sheet{i + 1}.xml",
                    $"<worksheet {Main}><sheetData>{sheets[i]}</sheetData></worksheet>"
                );
        }
        return file.ToArray();
    }
}
