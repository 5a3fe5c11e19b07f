using System.Globalization;
using System.Text;
using static Hme.Numerics.Tests.Reading.Samples;

namespace Hme.Numerics.Tests.Reading;

public class SavedVariantTests
{
    private static readonly Dictionary<string, Func<string, byte[]>> Ways = new()
    {
        ["UTF-8"] = Encoding.UTF8.GetBytes,
        ["UTF-8 with a mark"] = text => Encoding.UTF8.GetBytes('\uFEFF' + text),
        ["UTF-16"] = text => Encoding.Unicode.GetBytes('\uFEFF' + text),
        ["UTF-16 without a mark"] = Encoding.Unicode.GetBytes,
        ["UTF-16, big-endian"] = text => Encoding.BigEndianUnicode.GetBytes('\uFEFF' + text),
        ["UTF-32"] = text => Encoding.UTF32.GetBytes('\uFEFF' + text),
        ["Latin-1"] = Encoding.Latin1.GetBytes,
        ["CRLF"] = text => Encoding.UTF8.GetBytes(text.Replace("\n", "\r\n")),
        ["CR"] = text => Encoding.UTF8.GetBytes(text.Replace('\n', '\r')),
        ["blank lines and trailing blanks"] = text =>
            Encoding.UTF8.GetBytes($"\n{text.Replace("\n", " \t\n\n")}\n\u001A"),
    };

    public static TheoryData<string> WayNames => [.. Ways.Keys];

    [Theory]
    [MemberData(nameof(WayNames))]
    public void How_a_file_is_saved_changes_nothing_even_with_decimal_commas(string way)
    {
        const string antimony = "# Café\nR: Aé => ; k*Aé // 5 µm\nAé = 6\nk = 0.25";
        string sbml =
            "<?xml version='1.0' encoding='UTF-8'?>\n"
            + Sbml($"<notes>Café</notes>{SpeciesA}\n{Decay("<apply><times/><cn>0.25</cn><ci>A</ci></apply>")}")
                .Replace("'A'", "'Aé'")
                .Replace(">A<", ">Aé<");
        var (before, commas) = (CultureInfo.CurrentCulture, (CultureInfo)CultureInfo.InvariantCulture.Clone());
        (commas.NumberFormat.NumberDecimalSeparator, commas.NumberFormat.NumberGroupSeparator) = (",", ".");
        CultureInfo.CurrentCulture = commas;
        try
        {
            foreach (string model in new[] { antimony, sbml })
                Assert.Equal(
                    ["Aé = 6", "R: needs [1Aé] adds [-1Aé] at 0.25*Aé"],
                    FromFile(Ways[way](model), path => ReactionNetwork.Load(path)).Describe()
                );
            var start = FromFile(Ways[way]("Aé,probability\n1,0.25\n2,0.75"), StartDistribution.Load);
            Assert.Equal(["Aé"], start.TableSpecies);
            Assert.Equal([0.25, 0.75], start.Probabilities);
        }
        finally
        {
            CultureInfo.CurrentCulture = before;
        }
    }

    [Fact]
    public void Text_pasted_from_a_word_processor_is_read() =>
        Assert.Equal(
            0.5,
            ReactionNetwork.Parse("A\u00A0=>\t; 5e\u22121*(2 \u2212 A); A = 1; A is \u201Cthe A\u201D").StartRate()
        );

    [Fact]
    public void A_file_that_is_no_model_is_refused_by_its_path()
    {
        static string Message(string path) => Assert.Throws<ModelException>(() => ReactionNetwork.Load(path)).Message;
        Assert.Contains("absent.xml: There is no such file", Message(Repository.Example("absent.xml")));
        Assert.Contains("folder", Message(Repository.Root));
        Assert.Contains("my file.txt: The model has no species", FromFile([], Message));
        Assert.Contains("compressed", FromFile([0x1F, 0x8B, 8, 0], Message));
    }
}
