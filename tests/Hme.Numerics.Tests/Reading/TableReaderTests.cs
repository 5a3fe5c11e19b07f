using System.IO.Compression;
using System.Text;
using Hme.Numerics.Reading;

namespace Hme.Numerics.Tests.Reading;

public class TableReaderTests
{
    [Theory]
    [InlineData("Counts of x, plate 3\n\nWell;X;Remark\nA0;10,0;ok\nA1;NA;blurred\n;;\nA2;3.0\n", 7)]
    [InlineData("well,x,note\r\na,10,\"two\r\nlines\"\r\nb,,5\" dish\r\n# gap\r\nc,3,\"said \"\"no\"\"\"\r\n", 6)]
    [InlineData("x\n10\n#N/A\n3,0", 4)]
    [InlineData("  well   x\n a \t10\n b nan\n\"c d\" 3", 4)]
    [InlineData("\"\",\"x\"\n\"1\",10\n\"2\",NA\n\"3\",3\n", 4)]
    public void Forms_of_one_column_agree(string text, int lastLine)
    {
        byte[] bytes = Encoding.UTF8.GetBytes(text);
        Assert.Equal(
            [(10, true), (null, true), (3, true)],
            Column(bytes).Select(cell => (cell.Count, cell.Line <= lastLine))
        );
        Assert.Equal(lastLine, Column(bytes)[^1].Line);
        Assert.Equal(Column(bytes), Column(Gzipped(bytes)));
        Assert.Equal(Column(bytes), Column(bytes, anyHeader: true));
    }

    [Fact]
    public void A_workbook_is_read_from_the_sheet_that_has_the_header()
    {
        static string Text(string at, string text) => $"<c r='{at}' t='inlineStr'><is><t>{text}</t></is></c>";
        byte[] workbook = Workbook.Of(
            $"<row r='1'>{Text("A1", "Read me")}</row>",
            $"<row r='1'>{Text("A1", "Plate 3")}</row><row r='3'>{Text("B3", "x")}{Text("C3", "note")}</row>"
                + $"<row r='4'><c r='B4'><v>1000</v></c></row><row r='6'>{Text("C6", "lost")}</row>"
        );
        Assert.Equal([(1000, 4), (null, 6)], Column(workbook));
        Assert.Contains("no workbook", Assert.Throws<ModelException>(() => Column(workbook[..200])).Message);
    }

    [Theory]
    [InlineData("x\n1\n\n2.5", "Line 4: .*normalised")]
    [InlineData("x\n1\n-2", "Line 3: .*negative")]
    [InlineData("x,y\n1,1\nmany,1", "Line 3: 'many'")]
    [InlineData("x,y\n1,1\n1,\"open\n1,1", "Line 3: .*never closed")]
    public void A_bad_cell_is_refused_with_its_line(string text, string pattern) =>
        Assert.Matches(pattern, Assert.Throws<ModelException>(() => Column(Encoding.UTF8.GetBytes(text))).Message);

    [Fact]
    public void Lines_and_letters_stay_right_far_into_a_file()
    {
        string text = "x,group\r\n" + string.Concat(Enumerable.Repeat("12,plain\r\n", 50_000)) + "1,café";
        using var table = new TableReader(new MemoryStream(Encoding.Latin1.GetBytes(text)), null, "");
        while (table.Read() && table.Count(0) == 12) { }
        Assert.Equal((50_002, "café"), (table.Line, table.Text(1).ToString()));
    }

    private static List<(long? Count, int Line)> Column(byte[] file, bool anyHeader = false)
    {
        using var table = new TableReader(new MemoryStream(file), anyHeader ? null : name => name is "x" or "X", "");
        var cells = new List<(long?, int)>();
        while (table.Read())
            cells.Add((table.Count(table.Find("x")), table.Line));
        return cells;
    }

    private static byte[] Gzipped(byte[] bytes)
    {
        var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
            gzip.Write(bytes);
        return packed.ToArray();
    }
}
