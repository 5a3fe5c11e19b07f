using System.Globalization;
using System.Text;
using ExcelDataReader;

namespace Hme.Numerics.Reading;

/// <summary>The rows of one sheet of an Excel workbook.</summary>
internal sealed class SheetRows : IRows
{
    private readonly IExcelDataReader reader;

    /// <summary>Reads from the start of <paramref name="file"/>, which stays open.</summary>
    public SheetRows(Stream file, int sheet)
    {
        // The library asks for a Windows code page even where the file needs none.
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        file.Position = 0;
        reader = Guarded(() => ExcelReaderFactory.CreateReader(file, new() { LeaveOpen = true }));
        for (int skipped = 0; skipped < sheet; skipped++)
            Guarded(reader.NextResult);
    }

    public int Sheets => reader.ResultsCount;

    public int Line { get; private set; }

    public int Count => reader.FieldCount;

    public ReadOnlySpan<char> this[int column] =>
        reader.GetValue(column) switch
        {
            // With an exponent, a number such as 1.125 cannot be taken for digits in groups.
            double number
                when number != Math.Floor(number)
                    && number.ToString(CultureInfo.InvariantCulture) is [.., '.', _, _, _] text => text + "e0",
            var value => Convert.ToString(value, CultureInfo.InvariantCulture),
        };

    public bool Read()
    {
        Line++;
        return Guarded(reader.Read);
    }

    public void Dispose() => reader.Dispose();

    private static T Guarded<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception e) when (e is not OutOfMemoryException)
        {
            throw new ModelException(
                $"This is no workbook that can be read ({Wording.Printable(e.Message, 200)}). Save the table as .xlsx or CSV.",
                e
            );
        }
    }
}
