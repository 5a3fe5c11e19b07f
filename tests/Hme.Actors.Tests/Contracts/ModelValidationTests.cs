using System.Diagnostics;
using Google.Protobuf;
using Hme.Actors.Clients;
using Hme.Actors.Connections;
using Hme.Actors.Contracts;
using Hme.Actors.Storage;
using Hme.Actors.Tests.Processes;
using Hme.Numerics.Model;
using Hme.Numerics.Partitioning;

namespace Hme.Actors.Tests.Contracts;

public class ModelValidationTests
{
    private static readonly Expr X = Expr.Variable(0);

    private static readonly Dictionary<string, Func<JobSpec>> Unsound = new()
    {
        ["reads a variable"] = () => Solve(Network(Expr.Variable(1))),
        ["nested deeper"] = () =>
            Solve(Network(Enumerable.Range(0, NodeLimits.FormulaDepth + 1).Aggregate(X, (inner, _) => inner + X))),
        ["operations"] = () => Solve(Network(Enumerable.Range(0, 60).Aggregate(X, (inner, _) => inner * inner))),
        ["out of range or out of order"] = () => Solve(new("m", [new("X", 0)], [new("r", [], [new(3, 1)], X)])),
        ["draws at random"] = () => Solve(Network(Expr.Make(Op.Poisson, X, 1))),
        ["starting count"] = () => Solve(new("m", [new("X", -1)], [])),
        ["used twice"] = () => Solve(new("m", [new("X", 0), new("X", 0)], [])),
        ["event sets"] = () => Solve(new("m", [new("X", 0)], [], events: [new("e", X, [new(-1, X)])])),
        ["more species"] = () =>
            Solve(new("m", [.. Enumerable.Range(0, 10_001).Select(i => new Species($"S{i}", 0))], [])),
        ["does not fit its columns"] = () =>
            Solve(
                Network(X),
                new()
                {
                    Start = new(
                        ["X"],
                        [
                            [1, 2],
                        ],
                        [1],
                        [],
                        []
                    ),
                }
            ),
        ["do not sum to 1"] = () =>
            Solve(
                Network(X),
                new()
                {
                    Start = new(
                        ["X"],
                        [
                            [1],
                        ],
                        [double.NaN],
                        [],
                        []
                    ),
                }
            ),
        ["unknown SolveMethod"] = () => Solve(Network(X), new() { Method = (SolveMethod)9 }),
        ["parts"] = () => Solve(Network(X), new() { Species = Enumerable.Repeat("", NodeLimits.JobObjects).ToArray() }),
        ["either a solve or a plan"] = () => new(null, null),
        ["do not ascend"] = () => new(null, new Plan(Network(X), [2, 1], ["X"])),
        ["names what the model lacks"] = () => new(null, new Plan(Network(X), [1], ["Y"])),
        ["order or block size"] = () => new(null, new Plan(Network(X), [1], ["X"]) { Order = 1000 }),
        ["clock"] = () => new(null, new Plan(Network(X), [1], ["X"]) { Clock = new(0, [5]) }),
    };

    public static TheoryData<string> Faults => [.. Unsound.Keys];

    [Theory]
    [MemberData(nameof(Faults))]
    public void A_job_that_no_reader_would_make_is_refused_by_its_fault(string fault)
    {
        byte[] bytes = StoredEnvelope.Pack(Unsound[fault]().ToContract());

        Assert.Contains(
            fault,
            Assert.Throws<InvalidDataException>(() => StoredEnvelope.UnpackJob(bytes)).Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task A_worker_refuses_each_within_5_seconds_and_500_MB()
    {
        Repository.FullRunOnly("starts a worker process");
        using var scratch = new Scratch();
        using var worker = new HmeProcess(["node", "--port", "0", "--first", "--data", scratch["data"]]);
        using var link = new GatewayLink([HostAndPort.Parse(await worker.Ready())], null);
        await new ClusterClient(link).Jobs(default);

        foreach (var (fault, spec) in Unsound)
        {
            var submit = new Submit
            {
                Id = ClusterClient.NewJobId(),
                Spec = ByteString.CopyFrom(StoredEnvelope.Pack(spec().ToContract())),
            };
            var answer = await link.Ask(submit, default).WaitAsync(TimeSpan.FromSeconds(5));
            Assert.Contains(fault, Assert.IsType<Refusal>(answer).Reason, StringComparison.Ordinal);
        }

        using var process = Process.GetProcessById(worker.Id);
        Assert.InRange(process.PeakWorkingSet64, 0, 500 << 20);
    }

    [Fact]
    public void A_length_that_the_bytes_could_not_fill_allocates_nothing()
    {
        byte[] bytes = [(1 << 3) | 2, 0xF8, 0xFF, 0xFF, 0xFF, 0x07, 0];
        long before = GC.GetAllocatedBytesForCurrentThread();

        Assert.Throws<InvalidDataException>(() => Decoding.Parse(Proto.Row.Descriptor, bytes, int.MaxValue));
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 1 << 20);
    }

    private static ReactionNetwork Network(Expr law) => new("m", [new("X", 0)], [new("r", [], [new(0, 1)], law)]);

    private static JobSpec Solve(ReactionNetwork network, SolveOptions options = null) =>
        Examples.Job(network, [1], options ?? new());
}
