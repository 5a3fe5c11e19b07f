using Hme.Actors.Protocol;
using Hme.Actors.Stepping;
using Hme.Actors.Wire;
using Hme.Numerics.Integration;
using Hme.Numerics.Model;

namespace Hme.Actors.Tests.Wire;

public class MessagesTests
{
    private static readonly Arrivals Large = new(
        7,
        [new(new(1, -2), new([], [new(new(1, -1), [.. Enumerable.Range(0, 50_000).Select(i => Math.Sqrt(i))])]))]
    );

    [Fact]
    public void Every_message_has_a_number_and_a_binary_form()
    {
        var declared = typeof(IMessage)
            .Assembly.GetTypes()
            .Where(type => type.IsClass && type.IsAssignableTo(typeof(IMessage)));

        Assert.Equal(declared.Select(type => type.Name).Order(), Messages.Kinds.Select(type => type.Name).Order());
        Assert.All(Messages.Kinds, kind => Assert.StartsWith("{", Codec.For(kind).Layout, StringComparison.Ordinal));
    }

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
        var sent = new Order(round, [], [new(5, 6)], 2, 64)
        {
            Checkpoint = 9,
            Placement = new([new(1, new(0, 2)), new(0, null)]),
        };

        var got = Assert.IsType<Order>(new Reassembly().Add(Piece.Split(sent).Single()));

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
        Assert.Equal(sent.Placement.Cuts, got.Placement.Cuts);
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

        var got = Seal.Unpack<JobSpec>(Seal.Pack(Examples.Job(network, [1, 2], options))).Solve;

        Assert.Equal(network.Reactions[0].Law, got.Network.Reactions[0].Law);
        Assert.Equal(network.Reactions[0].Change, got.Network.Reactions[0].Change);
        Assert.Equal(network.Events[0].Trigger, got.Network.Events[0].Trigger);
        Assert.Equal(network.Parameters, got.Network.Parameters);
        Assert.Equal(options with { Slow = got.Options.Slow }, got.Options);
    }

    [Fact]
    public void Large_messages_pass_in_pieces_that_fit_a_frame_even_when_senders_interleave()
    {
        var (first, second, receiver) = (Piece.Split(Large), Piece.Split(Large), new Reassembly());

        var got = first
            .Zip(second, (a, b) => new[] { a, b })
            .SelectMany(pair => pair)
            .Select(receiver.Add)
            .OfType<Arrivals>()
            .ToList();

        Assert.All(first, piece => Assert.InRange(piece.Frame.Length, 1, 100_000));
        Assert.Equal(2, got.Count);
        Assert.All(got, arrivals =>
            Assert.Equal(Large.Blocks[0].State.Tiles[0].Values, arrivals.Blocks[0].State.Tiles[0].Values)
        );
    }

    [Fact]
    public void A_message_that_lost_a_piece_is_never_delivered()
    {
        var receiver = new Reassembly();

        Assert.All(Piece.Split(Large).Where((_, index) => index != 1), piece => Assert.Null(receiver.Add(piece)));
    }

    [Fact]
    public void A_result_past_the_limit_is_refused_with_what_to_change()
    {
        double[] megabyte = new double[1 << 17];
        RoundReport Table(int megabytes) => new([], []) { Rows = [.. Enumerable.Repeat(megabyte, megabytes)] };

        Assert.InRange(Seal.Pack(Table(2)).Length, 2 << 20, 3 << 20);
        Assert.Contains(
            "256 MB",
            Assert.Throws<SolveException>(() => Seal.Pack(Table(258))).Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void A_message_cut_short_anywhere_is_refused()
    {
        var bytes = Piece
            .Split(
                new JobList([
                    new("0123456789ab", "gene", JobState.Failed, 1, 2) { Failure = new(SetbackKind.Lost, "gone") },
                ])
            )
            .Single()
            .Bytes;

        Assert.All(Enumerable.Range(0, bytes.Length), length =>
            Assert.Throws<InvalidDataException>(() => Messages.Read(bytes[..length]))
        );
    }

    [Theory]
    [InlineData(0)]
    [InlineData(3)]
    public void Another_version_or_layout_is_refused(int place)
    {
        byte[] bytes = Piece.Split(new Watch("x")).Single().Bytes.ToArray();
        bytes[place]++;

        Assert.Contains(
            "another version",
            Assert.Throws<InvalidDataException>(() => Messages.Read(bytes)).Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void Sealed_bytes_show_a_flipped_bit_anywhere()
    {
        byte[] bytes = Seal.Pack(Examples.Gene(1));

        Assert.All(Enumerable.Range(0, bytes.Length), place =>
            Assert.Throws<InvalidDataException>(() =>
                Seal.Unpack<JobSpec>([.. bytes.Select((value, i) => i == place ? (byte)(value ^ 4) : value)])
            )
        );
    }

    [Fact]
    public void A_shared_part_of_a_formula_is_written_once()
    {
        var law = Enumerable.Range(0, 16).Aggregate(Expr.Variable(0), (inner, _) => inner * inner);

        Assert.InRange(Seal.Pack(new Reaction("r", [], [], law)).Length, 1, 120);
    }
}
