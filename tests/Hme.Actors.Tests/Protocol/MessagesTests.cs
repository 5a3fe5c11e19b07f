using Hme.Actors.Contracts;
using Hme.Actors.Protocol;
using Hme.Actors.Storage;
using Hme.Numerics.Integration;
using Hme.Numerics.Model;

namespace Hme.Actors.Tests.Protocol;

public class MessagesTests
{
    private static readonly MovedBlocks Large = new(
        7,
        [new(new(1, -2), new([], [new(new(1, -1), [.. Enumerable.Range(0, 50_000).Select(i => Math.Sqrt(i))])]))]
    );

    [Fact]
    public void An_order_keeps_its_fields_and_the_bits_of_its_numbers()
    {
        var round = new Round(1L << 40, Scheme.Chebyshev, 300, 0.1, double.Epsilon)
        {
            Commit = true,
            Added = [new(-3, 4)],
            RateCap = double.PositiveInfinity,
            Reference = [-0.0],
        };
        var sent = new StartRound(round, [], [new(5, 6)], 2, 64)
        {
            Checkpoint = 9,
            Cuts = [new(1, new(0, 2)), new(0, null)],
        };

        var got = Assert.IsType<StartRound>(new Reassembly().Add(Chunk.Split(sent).Single()));

        Assert.Equal(
            round with
            {
                Added = got.Round.Added,
                Removed = got.Round.Removed,
                Seeds = got.Round.Seeds,
                Reference = got.Round.Reference,
                Scale = got.Round.Scale,
            },
            got.Round
        );
        Assert.Equal(round.Added, got.Round.Added);
        Assert.True(double.IsNegative(got.Round.Reference[0]));
        Assert.Equal(sent.Cuts, got.Cuts);
        Assert.Equal((9, 2, new GridIndex(5, 6)), (got.Checkpoint, got.Blocks, got.Ended.Single()));
    }

    [Fact]
    public void A_model_keeps_its_formulas_events_and_options()
    {
        var network = ReactionNetwork.Parse(
            "a: 2 X => Y; piecewise(k*X^2, time < 3, 1); X = 9; Y = 0; k = 2; at (Y > 3): k = 1"
        );
        var options = new SolveOptions
        {
            Joint = ("X", "Y"),
            Slow = ["X"],
            TimeLimit = TimeSpan.FromSeconds(2),
            StatesPerBlock = 3,
        };

        var got = JobSpec.Unpack(StoredEnvelope.Pack(Examples.Job(network, [1, 2], options).ToContract())).Solve;

        Assert.Equal(network.Reactions[0].Law, got.Network.Reactions[0].Law);
        Assert.Equal(network.Reactions[0].Change, got.Network.Reactions[0].Change);
        Assert.Equal(network.Events[0].Trigger, got.Network.Events[0].Trigger);
        Assert.Equal(network.Parameters, got.Network.Parameters);
        Assert.Equal(options with { Slow = got.Options.Slow }, got.Options);
    }

    [Fact]
    public void Large_messages_pass_in_pieces_that_fit_a_frame_even_when_senders_interleave()
    {
        var (first, second, receiver) = (Chunk.Split(Large), Chunk.Split(Large), new Reassembly());

        var got = first
            .Zip(second, (a, b) => new[] { a, b })
            .SelectMany(pair => pair)
            .Select(receiver.Add)
            .OfType<MovedBlocks>()
            .ToList();

        Assert.All(first, chunk => Assert.InRange(chunk.Frame.Length, 1, 100_000));
        Assert.Equal(2, got.Count);
        Assert.All(got, arrivals =>
            Assert.Equal(Large.Blocks[0].State.Tiles[0].Values, arrivals.Blocks[0].State.Tiles[0].Values)
        );
    }

    [Fact]
    public void A_message_that_lost_a_piece_is_never_delivered()
    {
        var receiver = new Reassembly();

        Assert.All(Chunk.Split(Large).Where((_, index) => index != 1), chunk => Assert.Null(receiver.Add(chunk)));
    }

    [Fact]
    public void A_result_past_the_limit_is_refused_with_what_to_change()
    {
        double[] megabyte = new double[1 << 17];
        RoundReport Table(int megabytes) => new([], []) { Rows = [.. Enumerable.Repeat(megabyte, megabytes)] };

        Assert.InRange(StoredEnvelope.Pack(Table(2).ToContract()).Length, 2 << 20, 3 << 20);
        Assert.Contains(
            "256 MB",
            Assert.Throws<SolveException>(() => StoredEnvelope.Pack(Table(258).ToContract())).Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void A_message_cut_short_anywhere_is_refused()
    {
        var bytes = Chunk
            .Split(
                new JobList([
                    new("0123456789ab", "gene", JobState.Failed, 1, 2) { Failure = new(FailureKind.Lost, "gone") },
                ])
            )
            .Single()
            .Bytes;

        Assert.All(Enumerable.Range(0, bytes.Length), length =>
            Assert.Throws<InvalidDataException>(() => MessageMapper.Read(bytes[..length]))
        );
    }

    [Theory]
    [InlineData(new byte[] { 1, 2, 0, 0, 0, 0 })]
    [InlineData(new byte[] { 2, 3 << 3, 1, 0xF8, 0x7F, 1 })]
    public void Another_version_or_an_unknown_field_is_refused(byte[] bytes)
    {
        Assert.Contains(
            "another version",
            Assert.Throws<InvalidDataException>(() => MessageMapper.Read(bytes)).Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void Stored_bytes_show_a_flipped_bit_anywhere()
    {
        byte[] bytes = StoredEnvelope.Pack(Examples.Gene(1).ToContract());

        Assert.All(Enumerable.Range(0, bytes.Length), place =>
            Assert.Throws<InvalidDataException>(() =>
                JobSpec.Unpack([.. bytes.Select((value, i) => i == place ? (byte)(value ^ 4) : value)])
            )
        );
    }

    [Fact]
    public void A_shared_part_of_a_formula_is_written_once()
    {
        var law = Enumerable.Range(0, 16).Aggregate(Expr.Variable(0), (inner, _) => inner * inner);

        Assert.InRange(new ReactionNetwork("m", [], [new("r", [], [], law)]).ToContract().CalculateSize(), 1, 300);
    }
}
