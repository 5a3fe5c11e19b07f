using Google.Protobuf;
using Hme.Actors.Contracts;
using Hme.Cluster.Options;
using Hme.Cluster.Reporting;
using Hme.Cluster.Results;
using Hme.Cluster.Screen;
using Hme.Numerics.Questions;
using Proto = Hme.Actors.Contracts.Generated;

namespace Hme.Cluster.Solving;

/// <summary>A sweep as a batch, with an item for each point.</summary>
internal sealed class SweepJob : IBatchJob
{
    private readonly ReactionNetwork network;
    private readonly VariedValues varied;
    private readonly SweepSolver solver;

    public SweepJob(ReactionNetwork network, SolveOptions options, Proto.SweepQuestion question)
    {
        this.network = network;
        varied = new([.. question.Parameters], question.Values.ToArray(row => row.Values.ToArray()), question.IsGrid);
        Decoding.Require(
            varied.Values.Length == varied.Parameters.Length
                && varied.Values.Length > 0
                && varied.Size is >= 1 and <= SweepSolver.MaxPoints,
            "the sweep's points do not fit its parameters"
        );
        solver = new(network, varied.Parameters, varied.At, [.. question.Times], options);
    }

    public int Count => (int)varied.Size;

    public string Activity => "Solving the points";

    public string[] Tables => [ResultFolder.Points];

    public IReadOnlyList<string> Notices => network.Notices;

    public static Proto.SweepQuestion Question(VariedValues varied, double[] times) =>
        new()
        {
            Times = { times },
            Parameters = { varied.Parameters },
            Values = { varied.Values.Select(ToContractMapper.ToRow) },
            IsGrid = varied.IsGrid,
        };

    public byte[] Compute(int index, CancellationToken cancel)
    {
        var point = solver.Solve(index, cancel);
        if (point.Solution is not { } solution)
            return new Proto.SweepAnswer { Failure = network.Names.Reword(point.Failure!) }.ToByteArray();
        return new Proto.SweepAnswer
        {
            Solution = new Solution(
                [.. solution.Snapshots.Select(s => new Snapshot(s.Time, [.. s.Marginals], s.Joint))],
                solution.Account with
                {
                    Window = [],
                    Attempts = [],
                }
            ).ToContract(),
        }.ToByteArray();
    }

    public int Finish(Func<int, byte[]> answer, BatchOutput output, CancellationToken cancellation)
    {
        var sweep = new FinishedSweep(network, varied);
        using (var writer = new ResultWriter(output.Folder, cancellation))
        {
            for (int index = 0; index < Count; index++)
            {
                var point = Proto.SweepAnswer.Parser.ParseFrom(answer(index));
                sweep.Add(writer, index, point.Solution?.FromContract(), point.Failure);
            }
            writer.Commit(
                sweep.Summary(output.Seconds, Notices, output.Inputs),
                SweepReport.Html(sweep, output.Seconds, Notices, output.Inputs)
            );
        }
        sweep.Warnings.ForEach(output.Terminal.Warning);
        if (sweep.Shown.Count > 0)
        {
            var rows = sweep.Rows(output.Inputs);
            string some = rows.Count - 1 < Count ? $", at {rows.Count - 1} of the points" : "";
            output.Terminal.Print($"{MomentText.When(sweep.LastTime)}{some}:");
            TextTable.Print(output.Terminal, rows);
        }
        output.Terminal.Print($"{StatusText.Status(sweep.Status)}: {sweep.Answer}");
        RunSummary.PrintWhere(output.Terminal, output.Folder);
        return sweep.NotOk == 0 ? ExitCode.Done : ExitCode.ToleranceNotMet;
    }
}
