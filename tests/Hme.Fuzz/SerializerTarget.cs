using System.IO.Hashing;
using Hme.Actors;
using Hme.Actors.Contracts;
using Hme.Actors.Format1;
using Hme.Actors.Halos;
using Hme.Actors.Protocol;
using Hme.Actors.Storage;
using Hme.Numerics;
using Hme.Numerics.Engine;
using Hme.Numerics.Integration;
using Hme.Numerics.Partitioning;
using Proto = Hme.Actors.Contracts.Generated;

namespace Hme.Fuzz;

/// <summary>The cluster's binary formats. An input's first byte picks the decoder; stored ones get a true checksum, so that mutations reach past it.</summary>
internal static class SerializerTarget
{
    private enum Decoder : byte
    {
        Message,
        Chunk,
        Job,
        Result,
        Ledger,
        Manifest,
        Part,
        Bundle,
    }

    public static Target Create() =>
        new(Seeds(), ["\0", "\u0001", "\u0002", "\u007f", "\0\0\0\0", "\u00ff\u00ff", "X"], Run, e =>
            e is InvalidDataException or ModelException
        );

    private static void Run(byte[] input)
    {
        byte[] body = input.Length > 0 ? input[1..] : throw new InvalidDataException();
        byte[] packed = [.. body, .. BitConverter.GetBytes(XxHash3.HashToUInt64(body))];
        switch ((Decoder)input[0])
        {
            case Decoder.Message:
                var again = Chunk.Split(MessageMapper.Read(body, NodeLimits.RequestObjects));
                var receiver = new Reassembly();
                if (
                    again.Select(receiver.Add).ToList()[^1] is not { } message
                    || !Chunk.Split(message).SelectMany(Bytes).SequenceEqual(again.SelectMany(Bytes))
                )
                    throw new InvalidOperationException("A message changed on its second trip.");
                break;
            case Decoder.Chunk:
                new Reassembly().Add(new(body));
                break;
            case Decoder.Job:
                Admit(JobSpec.Unpack(packed, NodeLimits.RequestObjects));
                break;
            case Decoder.Result:
                StoredEnvelope.Unpack<Proto.JobResult>(packed).FromContract();
                break;
            case Decoder.Ledger:
                StoredEnvelope.Unpack<Proto.Ledger>(packed).FromContract();
                break;
            case Decoder.Manifest:
                StoredEnvelope.Unpack<Proto.CheckpointManifest>(packed).FromContract();
                break;
            case Decoder.Bundle:
                ReadBundle(body);
                break;
            default:
                StoredEnvelope.Unpack<Proto.CheckpointPart>(packed).FromContract();
                break;
        }

        static byte[] Bytes(Chunk chunk) => chunk.Bytes.ToArray();
    }

    /// <summary>The length in front is made true, as the checksums are.</summary>
    private static void ReadBundle(byte[] body) =>
        HaloBundle.Read(new MemoryStream([.. BitConverter.GetBytes((double)(body.Length / sizeof(double))), .. body]));

    /// <summary>What a node accepts must be safe to evaluate and to check.</summary>
    private static void Admit(JobSpec spec)
    {
        double[] state = spec.Network.InitialState();
        foreach (var reaction in spec.Network.Reactions.Where(reaction => reaction.CanFire(state)))
            reaction.Law.Evaluate(state, 0);
        if (spec.Solve is { } solve)
            Solver.Validate(solve.Network, solve.Times, solve.Options);
    }

    private static byte[][] Seeds()
    {
        var network = ReactionNetwork.Parse("a: => X; 3; b: X => Y; X; X = 1; Y = 0");
        var rich = ReactionNetwork.Parse(
            "a: => X; k + sin(time); b: X => Y; X^2/(4 + X); c: 2 Y => ; piecewise(Y, Y > 1, 0); X = 1; Y = 0; k = 3; species Z := X + Y; at (time > 0.05): X = 2, k = 4"
        );
        var options = new SolveOptions
        {
            Slow = ["X"],
            Order = 2,
            Joint = ("X", "Y"),
            Start = new(
                ["X"],
                [
                    [1],
                    [2],
                ],
                [0.5, 0.5],
                ["Y"],
                [2]
            ),
            TimeLimit = TimeSpan.FromSeconds(60),
        };
        var plan = new Plan(network, [0.1], ["X"])
        {
            Order = 2,
            Reported = ["Y"],
            StatesPerBlock = 4,
        };
        var compiled = new CompiledPlan(plan);
        var controller = new SolveController(compiled);
        var (id, start) = (controller.Blocks.First(), controller.Save());
        var block = new Block(compiled, id);
        block.Begin(controller.Opening(id));
        SavedBlock[] saved = [new(id, block.Save())];
        var end = new ThreadEngine(1).Run(compiled, null, default);
        var entry = new JobEntry("0123456789ab", "m", 1, 2)
        {
            Failure = new(FailureKind.Lost, "gone"),
            Checkpoints = [new(1, 2, 3, new(0.5, 4, 5))],
        };
        IRemoteMessage[] messages =
        [
            new OpenShard(entry.Id, 0, plan),
            new StartRound(start.Round, [new(id, start.Round)], [id], 1, 4) { Cuts = [new(0, id)], Load = [new(1, 2)] },
            new OpenHaloConnection("a:1", "b"),
            new MovedBlocks(0, saved),
            new ShardReport(0, 1, 4, end.Outputs[0]),
            new JobList([JobView.Of(entry)]),
            new Submit(entry.Id, [1, 2]),
            new Handshake("a:1", "b:2", [new("a:1", "b:2", 1, 2, "worker", "up", 1, "")], 3),
        ];
        var bundle = new MemoryStream();
        HaloBundle.Write(bundle, [new(1, 2, id, id, new double[3]), new(1, 2, id, id, new double[1])]);
        return
        [
            [(byte)Decoder.Bundle, .. bundle.ToArray()[sizeof(double)..]],
            .. messages.Select(message => (byte[])[(byte)Decoder.Message, .. Chunk.Split(message)[0].Bytes.Span]),
            [(byte)Decoder.Chunk, .. Chunk.Split(messages[2])[0].Frame],
            Packed(Decoder.Job, new JobSpec(new(rich, [0.1, 1], options), null).ToContract()),
            Packed(
                Decoder.Job,
                new JobSpec(
                    null,
                    plan with
                    {
                        Network = rich,
                        Clock = new(0, [1]),
                        Paper = new(0.1, 0.1, 3, true),
                    }
                ).ToContract()
            ),
            Packed(Decoder.Result, new JobResult(Solver.Solve(network, [0.1], options), end).ToContract()),
            [(byte)Decoder.Job, .. Format1Job(plan with { Network = rich })],
            Packed(Decoder.Ledger, new Ledger(1, 2, [entry]).ToContract()),
            Packed(Decoder.Manifest, new CheckpointManifest(start, [new(1, 2)], 2).ToContract()),
            Packed(Decoder.Part, new CheckpointPart(saved).ToContract()),
        ];
    }

    /// <summary>A job of format 1 is its version and kind, a flag each for a solve and a plan, and the plan's values.</summary>
    private static byte[] Format1Job(Plan plan) =>
        [
            1,
            .. BitConverter.GetBytes(Format1Reader.JobLayout),
            0,
            1,
            .. new Format1PlanWriter(plan.ToContract()).Write()[(1 + sizeof(ulong))..],
        ];

    private static byte[] Packed(Decoder decoder, Google.Protobuf.IMessage contract) =>
        [(byte)decoder, .. StoredEnvelope.Pack(contract)[..^sizeof(long)]];
}
