using Google.Protobuf;
using Hme.Actors.Connections;
using Hme.Actors.Contracts;
using Hme.Actors.Storage;
using Hme.Numerics.Integration;
using Hme.Numerics.Model;

namespace Hme.Actors.Tests.Contracts;

public class MessagesTests
{
    [Fact]
    public void Every_message_crosses_a_gateway_as_its_own_kind() =>
        Assert.All(Messages.Kinds.Values, kind =>
            Assert.IsType(kind.ClrType, Frames.Decode(Body(kind.Parser.ParseFrom([]))))
        );

    [Fact]
    public void A_round_keeps_the_bits_of_its_numbers()
    {
        var round = new Round(1L << 40, Scheme.Chebyshev, 300, 0.1, double.Epsilon)
        {
            RateCap = double.PositiveInfinity,
            Reference = [-0.0],
        };

        var got = Assert
            .IsType<StartRound>(Frames.Decode(Body(new StartRound { Round = round.ToContract() })))
            .Round.FromContract();

        Assert.Equal((1L << 40, double.Epsilon, double.PositiveInfinity), (got.Number, got.Step, got.RateCap));
        Assert.True(double.IsNegative(got.Reference[0]));
    }

    [Fact]
    public void A_result_past_the_limit_is_refused_with_what_to_change()
    {
        var megabyte = new Proto.Row { Values = { new double[1 << 17] } };
        Proto.RoundReport Table(int megabytes) => new() { Rows = { Enumerable.Repeat(megabyte, megabytes) } };

        Assert.InRange(StoredEnvelope.Pack(Table(2)).Length, 2 << 20, 3 << 20);
        Assert.Contains(
            "256 MB",
            Assert.Throws<SolveException>(() => StoredEnvelope.Pack(Table(258))).Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void Another_version_an_unknown_kind_or_an_unknown_field_is_refused()
    {
        byte[] body = Body(new Watch { Id = "x" });
        byte[][] foreign =
        [
            [1, .. body[1..]],
            [.. body[..2], (byte)'X', .. body[3..]],
            [.. body, 0xF8, 0x7F, 1],
        ];

        Assert.All(foreign, bytes =>
            Assert.Matches(
                "another (release|version)",
                Assert.Throws<InvalidDataException>(() => Frames.Decode(bytes)).Message
            )
        );
    }

    [Fact]
    public void Stored_bytes_show_a_flipped_bit_anywhere()
    {
        byte[] bytes = StoredEnvelope.Pack(Examples.Gene(1).ToContract());

        Assert.All(Enumerable.Range(0, bytes.Length), place =>
            Assert.Throws<InvalidDataException>(() =>
                StoredEnvelope.UnpackJob([.. bytes.Select((value, i) => i == place ? (byte)(value ^ 4) : value)])
            )
        );
    }

    [Fact]
    public void A_shared_part_of_a_formula_is_written_once()
    {
        var law = Enumerable.Range(0, 16).Aggregate(Expr.Variable(0), (inner, _) => inner * inner);

        Assert.InRange(new ReactionNetwork("m", [], [new("r", [], [], law)]).ToContract().CalculateSize(), 1, 300);
    }

    private static byte[] Body(IMessage message) => Frames.Encode(message)[Frames.HeaderBytes..];
}
