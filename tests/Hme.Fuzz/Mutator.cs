using System.Text;

namespace Hme.Fuzz;

/// <summary>Makes small random changes to an input: of bytes, and of words and lines, which keep more of a text format intact.</summary>
internal sealed class Mutator(Target target, Random random)
{
    private const int LargestInput = 2_000_000;

    private static readonly string[] Numbers =
    [
        "0",
        "1",
        "-1",
        "2",
        "0.5",
        "1e308",
        "1e-320",
        "1e999",
        "NaN",
        "1000000",
        "2147483648",
        "9007199254740993",
        "99.9999999",
        "",
    ];

    public byte[] Mutate(byte[] input)
    {
        var bytes = new List<byte>(input);
        do MutateOnce(bytes);
        while (random.Next(2) == 0);
        return [.. bytes];
    }

    private static bool InWord(byte b) => char.IsAsciiLetterOrDigit((char)b) || b is (byte)'_' or (byte)'.';

    private static void Replace(List<byte> bytes, (int Start, int Length) piece, IEnumerable<byte> with)
    {
        bytes.RemoveRange(piece.Start, piece.Length);
        bytes.InsertRange(piece.Start, with);
    }

    private void MutateOnce(List<byte> bytes)
    {
        var piece = Piece(bytes);
        switch (random.Next(9))
        {
            case 0 when bytes.Count > 0:
                bytes[random.Next(bytes.Count)] = (byte)random.Next(256);
                break;
            case 1:
                Replace(bytes, piece, []);
                break;
            case 2 when target.Words.Length > 0:
                Replace(
                    bytes,
                    (piece.Start, random.Next(2) * piece.Length),
                    Encoding.UTF8.GetBytes(Pick(target.Words))
                );
                break;
            case 3:
                Replace(bytes, Run(bytes, InWord), Encoding.UTF8.GetBytes(Pick(Numbers)));
                break;
            case 4:
                // Long repeats reach the limits on size and depth.
                int times = Math.Min(
                    1 << random.Next(random.Next(20) == 0 ? 17 : 3),
                    Math.Max(0, LargestInput - bytes.Count) / (piece.Length + 1)
                );
                bytes.InsertRange(
                    piece.Start,
                    [.. Enumerable.Repeat(bytes.GetRange(piece.Start, piece.Length), times).SelectMany(copy => copy)]
                );
                break;
            case 5:
                var other = new List<byte>(Pick(target.Seeds));
                var donor = Piece(other);
                Replace(bytes, (piece.Start, random.Next(2) * piece.Length), other.GetRange(donor.Start, donor.Length));
                break;
            case 6 when random.Next(8) == 0:
                bytes.RemoveRange(piece.Start, bytes.Count - piece.Start);
                break;
            default:
                var word = Run(bytes, InWord);
                Replace(bytes, Run(bytes, InWord), bytes.GetRange(word.Start, word.Length));
                break;
        }
    }

    private T Pick<T>(T[] items) => items[random.Next(items.Length)];

    private (int Start, int Length) Piece(List<byte> bytes)
    {
        int start = random.Next(bytes.Count + 1);
        return random.Next(4) switch
        {
            0 => (start, Math.Min(random.Next(16), bytes.Count - start)),
            1 => Run(bytes, InWord),
            2 => Run(bytes, b => b != '\n'),
            _ => Tag(bytes, start),
        };
    }

    private static (int Start, int Length) Tag(List<byte> bytes, int from)
    {
        int open = bytes.IndexOf((byte)'<', from),
            close = open < 0 ? -1 : bytes.IndexOf((byte)'>', open);
        return close < 0 ? (from, 0) : (open, close + 1 - open);
    }

    private (int Start, int Length) Run(List<byte> bytes, Func<byte, bool> inside)
    {
        int start = random.Next(bytes.Count + 1),
            end = start;
        while (start > 0 && inside(bytes[start - 1]))
            start--;
        while (end < bytes.Count && inside(bytes[end]))
            end++;
        return (start, end - start);
    }
}
