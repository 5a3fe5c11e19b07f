using System.IO.Hashing;
using Google.Protobuf;
using Hme.Actors.Connections;
using Hme.Actors.Contracts;
using Hme.Actors.Format1;
using Hme.Actors.Halos;
using Hme.Actors.Jobs;
using Hme.Actors.Stepping;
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
                var message = Frames.Decode(body);
                if (!Frames.Encode(Frames.Decode(Body(message))).SequenceEqual(Frames.Encode(message)))
                    throw new InvalidOperationException("A message changed on its second trip.");
                Map(message);
                break;
            case Decoder.Job:
                Admit(StoredEnvelope.UnpackJob(packed));
                break;
            case Decoder.Result:
                StoredEnvelope.Unpack<Proto.JobResult>(packed).FromContract();
                break;
            case Decoder.Ledger:
                StoredEnvelope.Unpack<Ledger>(packed);
                break;
            case Decoder.Manifest:
                StoredEnvelope.Unpack<CheckpointManifest>(packed).State.FromContract();
                break;
            case Decoder.Bundle:
                ReadBundle(body);
                break;
            default:
                StoredEnvelope.Unpack<CheckpointPart>(packed).Blocks.ToArray(block => block.State.FromContract());
                break;
        }
    }

    private static byte[] Body(IMessage message) => Frames.Encode(message)[Frames.HeaderBytes..];

    private static object Map(IMessage message) =>
        message switch
        {
            OpenShard open => open.Plan.Required().FromContract(),
            StartRound start => start.Round.FromContract(),
            ShardReport report => report.Report.FromContract(),
            _ => message,
        };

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
        var saved = new CheckpointPart
        {
            Blocks =
            {
                new SavedBlock { Block = id.ToContract(), State = block.Save().ToContract() },
            },
        };
        var end = new ThreadEngine(1).Run(compiled, null, default);
        var entry = new JobEntry
        {
            Id = "0123456789ab",
            Failure = JobFailure.Of(FailureKind.Lost, "gone"),
            Checkpoints =
            {
                new CheckpointEntry
                {
                    Serial = 1,
                    View = new() { Step = 4 },
                },
            },
        };
        IMessage[] messages =
        [
            new OpenShard { JobId = entry.Id, Plan = plan.ToContract() },
            new StartRound { Round = start.Round.ToContract(), Bisection = new Placement([(0, id)]).ToContract() },
            new MovedBlocks { Part = saved },
            new ShardReport { Report = end.Outputs[0].ToContract() },
            new JobList { Jobs = { JobProgress.View(entry, null) } },
            new StartBatch
            {
                Batch = new() { Id = entry.Id },
                Indices = { 1, 2 },
            },
            new Handshake { Address = "a:1", Members = { new MemberView { Role = "worker" } } },
        ];
        var bundle = new MemoryStream();
        HaloBundle.Write(bundle, [new(1, 2, id, id, new double[3]), new(1, 2, id, id, new double[1])]);
        return
        [
            [(byte)Decoder.Bundle, .. bundle.ToArray()[sizeof(double)..]],
            .. messages.Select(message => (byte[])[(byte)Decoder.Message, .. Body(message)]),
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
            Packed(Decoder.Ledger, new Ledger { Term = 1, Jobs = { entry } }),
            Packed(Decoder.Manifest, new CheckpointManifest { State = start.ToContract() }),
            Packed(Decoder.Part, saved),
        ];
    }

    /// <summary>A job of format 1 is its version and kind, a flag each for a solve and a plan, and the plan's values.</summary>
    private static byte[] Format1Job(Plan plan) =>
        [
            1,
            .. BitConverter.GetBytes(Format1Layouts.JobKind),
            0,
            1,
            .. new Format1PlanWriter(plan.ToContract()).Write()[(1 + sizeof(ulong))..],
        ];

    private static byte[] Packed(Decoder decoder, IMessage contract) =>
        [(byte)decoder, .. StoredEnvelope.Pack(contract)[..^sizeof(long)]];
}
