using Google.Protobuf;
using Hme.Actors.Contracts;
using Hme.Actors.Storage;
using static Hme.Actors.Contracts.Decoding;
using Kind = Hme.Actors.Contracts.Generated.Envelope.KindOneofCase;

namespace Hme.Actors.Protocol;

/// <summary>A message that may cross to another process.</summary>
internal interface IRemoteMessage;

/// <summary>Maps every message to and from messages.proto. Its bytes are the protocol's version and an envelope.</summary>
internal static class MessageMapper
{
    private const byte Version = 2;

    /// <exception cref="SolveException">The message is larger than a cluster carries.</exception>
    public static byte[] Write(IRemoteMessage message)
    {
        var envelope = message.ToContract();
        byte[] bytes = new byte[1 + NodeLimits.SizeOf(envelope)];
        bytes[0] = Version;
        envelope.WriteTo(bytes.AsSpan(1));
        return bytes;
    }

    /// <exception cref="InvalidDataException">The bytes are not a valid message of this version.</exception>
    public static IRemoteMessage Read(ReadOnlyMemory<byte> bytes, int maxObjects = int.MaxValue)
    {
        Require(bytes.Span is [Version, ..], "another version of hme sent it");
        var message = Parse<Proto.Envelope>(bytes.Span[1..], maxObjects).FromContract();
        if (message is OpenShard open)
            ModelValidation.Check(open.Plan);
        return message;
    }

    public static Proto.Envelope ToContract(this IRemoteMessage message) =>
        message switch
        {
            Handshake m => new()
            {
                Handshake = new()
                {
                    Address = m.Address,
                    Peer = m.Peer,
                    Members = { m.Members.Select(ToContract) },
                    FormerSize = m.FormerSize,
                },
            },
            Refusal m => new()
            {
                Refusal = new() { Kind = (Proto.RefusalKind)m.Kind, Reason = m.Reason },
            },
            Done => new() { Done = true },
            FindGateways => new() { FindGateways = true },
            Gateways m => new() { Gateways = new() { Addresses = { m.Addresses } } },
            Submit m => new()
            {
                Submit = new() { Id = m.Id, Spec = UnsafeByteOperations.UnsafeWrap(m.Spec) },
            },
            Watch m => new() { Watch = m.Id },
            Fetch m => new() { Fetch = m.Id },
            Release m => new() { Release = m.Id },
            Cancel m => new() { Cancel = m.Id },
            ListJobs => new() { ListJobs = true },
            JobView m => new() { Job = ToContract(m) },
            JobList m => new() { Jobs = new() { Jobs = { m.Jobs.Select(ToContract) } } },
            Fetched m => new() { Fetched = UnsafeByteOperations.UnsafeWrap(m.Result) },
            GetStatus => new() { GetStatus = true },
            ClusterView m => new() { Cluster = new() { Members = { m.Members.Select(ToContract) } } },
            Leave m => new() { Leave = m.Member },
            GetNodeStatus => new() { GetNodeStatus = true },
            NodeStatus m => new() { NodeStatus = ToContract(m) },
            ConfirmMember m => new() { ConfirmMember = m.Uid },
            OpenShard m => new()
            {
                OpenShard = new()
                {
                    JobId = m.JobId,
                    Index = m.Index,
                    Plan = m.Plan.ToContract(),
                },
            },
            ShardOpened m => new() { ShardOpened = ToContract(m) },
            Roster m => new() { Roster = new() { Shards = { m.Shards.Select(ToContract) } } },
            StartRound m => new() { StartRound = ToContract(m) },
            OpenHaloConnection m => new()
            {
                OpenHaloConnection = new() { From = m.From, Path = m.Path },
            },
            MovedBlocks m => new()
            {
                MovedBlocks = new() { Round = m.Round, Blocks = { m.Blocks.Select(StorageMapper.ToContract) } },
            },
            ShardReport m => new() { ShardReport = ToContract(m) },
            ShardSaved m => new()
            {
                ShardSaved = new()
                {
                    Checkpoint = m.Checkpoint,
                    Parts = { m.Parts.Select(StorageMapper.ToContract) },
                    Error = m.Error ?? "",
                },
            },
            ShardFailed m => new() { ShardFailed = m.Failure.ToContract() },
            Ping => new() { Ping = true },
            Pong m => new() { Pong = m.Working },
            CloseShard => new() { CloseShard = true },
            _ => throw new NotSupportedException($"{message.GetType()} has no contract."),
        };

    public static IRemoteMessage FromContract(this Proto.Envelope e) =>
        e.KindCase switch
        {
            Kind.Handshake => new Handshake(
                e.Handshake.Address,
                e.Handshake.Peer,
                e.Handshake.Members.ToArray(FromContract),
                e.Handshake.FormerSize
            ),
            Kind.Refusal => new Refusal(Known((RefusalKind)e.Refusal.Kind), e.Refusal.Reason),
            Kind.Done => new Done(),
            Kind.FindGateways => new FindGateways(),
            Kind.Gateways => new Gateways([.. e.Gateways.Addresses]),
            Kind.Submit => new Submit(e.Submit.Id, e.Submit.Spec.ToByteArray()),
            Kind.Watch => new Watch(e.Watch),
            Kind.Fetch => new Fetch(e.Fetch),
            Kind.Release => new Release(e.Release),
            Kind.Cancel => new Cancel(e.Cancel),
            Kind.ListJobs => new ListJobs(),
            Kind.Job => FromContract(e.Job),
            Kind.Jobs => new JobList(e.Jobs.Jobs.ToArray(FromContract)),
            Kind.Fetched => new Fetched(e.Fetched.ToByteArray()),
            Kind.GetStatus => new GetStatus(),
            Kind.Cluster => new ClusterView(e.Cluster.Members.ToArray(FromContract)),
            Kind.Leave => new Leave(e.Leave),
            Kind.GetNodeStatus => new GetNodeStatus(),
            Kind.NodeStatus => FromContract(e.NodeStatus),
            Kind.ConfirmMember => new ConfirmMember(e.ConfirmMember),
            Kind.OpenShard => new OpenShard(
                e.OpenShard.JobId,
                e.OpenShard.Index,
                e.OpenShard.Plan.Required().FromContract()
            ),
            Kind.ShardOpened => FromContract(e.ShardOpened),
            Kind.Roster => new Roster(e.Roster.Shards.ToArray(FromContract)),
            Kind.StartRound => FromContract(e.StartRound),
            Kind.OpenHaloConnection => new OpenHaloConnection(e.OpenHaloConnection.From, e.OpenHaloConnection.Path),
            Kind.MovedBlocks => new MovedBlocks(
                e.MovedBlocks.Round,
                e.MovedBlocks.Blocks.ToArray(StorageMapper.FromContract)
            ),
            Kind.ShardReport => FromContract(e.ShardReport),
            Kind.ShardSaved => new ShardSaved(
                e.ShardSaved.Checkpoint,
                e.ShardSaved.Parts.ToArray(StorageMapper.FromContract),
                e.ShardSaved.Error is "" ? null : e.ShardSaved.Error
            ),
            Kind.ShardFailed => new ShardFailed(e.ShardFailed.FromContract()),
            Kind.Ping => new Ping(),
            Kind.Pong => new Pong(e.Pong),
            Kind.CloseShard => new CloseShard(),
            _ => throw new InvalidDataException("it is empty"),
        };

    private static Proto.JobView ToContract(JobView job)
    {
        var contract = new Proto.JobView
        {
            Id = job.Id,
            Model = job.Model,
            State = (Proto.JobState)job.State,
            EndTime = job.EndTime,
            Seconds = job.Seconds,
            Activity = job.Activity,
            Fraction = job.Fraction,
            Time = job.Time,
            Step = job.Step,
            Window = job.Window,
            Actors = job.Actors,
            Shards = job.Shards,
            Recoveries = job.Recoveries,
            LastCheckpoint = job.LastCheckpoint?.ToContract(),
            Checkpoints = job.Checkpoints,
            CheckpointSeconds = job.CheckpointSeconds,
            Notices = { job.Notices },
            Failure = job.Failure?.ToContract(),
        };
        if (job.Waiting is not null)
            contract.Waiting = job.Waiting;
        if (job.ResumedFrom is { } step)
            contract.ResumedFrom = step;
        return contract;
    }

    private static JobView FromContract(Proto.JobView job) =>
        new(job.Id, job.Model, Known((JobState)job.State), job.EndTime, job.Seconds)
        {
            Activity = job.Activity,
            Fraction = job.Fraction,
            Time = job.Time,
            Step = job.Step,
            Window = job.Window,
            Actors = job.Actors,
            Shards = job.Shards,
            Waiting = job.HasWaiting ? job.Waiting : null,
            Recoveries = job.Recoveries,
            ResumedFrom = job.HasResumedFrom ? job.ResumedFrom : null,
            LastCheckpoint = job.LastCheckpoint?.FromContract(),
            Checkpoints = job.Checkpoints,
            CheckpointSeconds = job.CheckpointSeconds,
            Notices = [.. job.Notices],
            Failure = job.Failure?.FromContract(),
        };

    private static Proto.MemberView ToContract(MemberView member) =>
        new()
        {
            Address = member.Address,
            Peer = member.Peer,
            Uid = member.Uid,
            ProcessId = member.ProcessId,
            Role = member.Role,
            Status = member.Status,
            Threads = member.Threads,
            Database = member.Database,
            Coordinator = member.Coordinator,
            Load = member.Load is { } load ? ToContract(load) : null,
        };

    private static MemberView FromContract(Proto.MemberView m) =>
        new(m.Address, m.Peer, m.Uid, m.ProcessId, m.Role, m.Status, m.Threads, m.Database)
        {
            Coordinator = m.Coordinator,
            Load = m.Load is { } load ? FromContract(load) : null,
        };

    private static Proto.NodeStatus ToContract(NodeStatus node) =>
        new()
        {
            Shards = node.Shards,
            Entities = node.Entities,
            EntitiesStarted = node.EntitiesStarted,
            Fits = node.Fits,
            SlowStates = node.SlowStates,
            HaloBytes = node.HaloBytes,
            Checkpoints = node.Checkpoints,
            MemoryBytes = node.MemoryBytes,
        };

    private static NodeStatus FromContract(Proto.NodeStatus n) =>
        new(n.Shards, n.Entities, n.EntitiesStarted, n.Fits, n.SlowStates, n.HaloBytes, n.Checkpoints, n.MemoryBytes);

    private static Proto.ShardOpened ToContract(ShardOpened shard) =>
        new()
        {
            Index = shard.Index,
            Path = shard.Path,
            Gateway = shard.Gateway,
        };

    private static ShardOpened FromContract(Proto.ShardOpened shard) => new(shard.Index, shard.Path, shard.Gateway);

    private static Proto.StartRound ToContract(StartRound start) =>
        new()
        {
            Round = start.Round.ToContract(),
            New =
            {
                start.New.Select(block => new Proto.NewBlock
                {
                    Block = block.Block.ToContract(),
                    Round = block.Round.ToContract(),
                }),
            },
            Ended = { start.Ended.Select(IntegrationMapper.ToContract) },
            Blocks = start.Blocks,
            States = start.States,
            Cuts = start.Cuts is { } cuts
                ? new()
                {
                    Values = { cuts.Select(cut => new Proto.Cut { Axis = cut.Axis, Pivot = cut.Pivot?.ToContract() }) },
                }
                : null,
            Load = { start.Load.Select(StorageMapper.ToContract) },
            Checkpoint = start.Checkpoint,
        };

    private static StartRound FromContract(Proto.StartRound start)
    {
        Require(start.Cuts?.Values.Any(cut => cut.Axis < 0) != true, "a cut has a negative axis");
        var fresh = start.New.ToArray(block => new NewBlock(block.Block.FromContract(), block.Round.FromContract()));
        return new(
            start.Round.FromContract(),
            fresh,
            start.Ended.ToArray(IntegrationMapper.FromContract),
            start.Blocks,
            start.States
        )
        {
            Cuts = start.Cuts?.Values.ToArray(cut => new Cut(cut.Axis, cut.Pivot?.FromContract())),
            Load = start.Load.ToArray(StorageMapper.FromContract),
            Checkpoint = start.Checkpoint,
        };
    }

    private static Proto.ShardReport ToContract(ShardReport r) =>
        new()
        {
            Index = r.Index,
            Round = r.Round,
            States = r.States,
            Report = r.Report.ToContract(),
            Seconds = r.Seconds,
            Room = r.Room,
        };

    private static ShardReport FromContract(Proto.ShardReport r) =>
        new(r.Index, r.Round, r.States, r.Report.FromContract()) { Seconds = r.Seconds, Room = r.Room };
}
