using Google.Protobuf;
using Hme.Cluster.Reporting;
using Hme.Cluster.Results;
using Hme.Cluster.Screen;
using Hme.Numerics.Fitting;
using Hme.Numerics.Model;
using Proto = Hme.Actors.Contracts.Generated;

namespace Hme.Cluster.Solving;

/// <summary>Fits as a batch, with an item for each gene or group.</summary>
internal sealed class FitJob : IBatchJob
{
    private const int MostRowsPrinted = 12;

    private readonly ReactionNetwork network;
    private readonly Proto.FitQuestion question;
    private readonly FitModel model;

    public FitJob(ReactionNetwork network, SolveOptions options, Proto.FitQuestion question)
    {
        this.network = network;
        this.question = question;
        model = new(network, FitContracts.Settings(question), options);

        // A model that cannot serve the first group is the user's to mend, not one failure for each gene.
        if (question.Groups.FirstOrDefault(group => group.Samples.Count > 0) is { } first)
            model.Check(Group(first));
    }

    public int Count => question.Groups.Count;

    public string Activity => "Fitting";

    public string[] Tables => FinishedFit.Tables;

    public IReadOnlyList<string> Notices => [.. network.Notices, .. question.Notices];

    public byte[] Compute(int index, CancellationToken cancel) => Answer(index, null, cancel).ToByteArray();

    public byte[] ComputeAlone(IProgress<SolveProgress>? progress, CancellationToken cancel) =>
        Answer(0, progress, cancel).ToByteArray();

    public int Finish(Func<int, byte[]> answer, BatchOutput output, CancellationToken cancellation)
    {
        var groups = new GroupFit[Count];
        for (int index = 0; index < Count; index++)
        {
            var own = Proto.FitAnswer.Parser.ParseFrom(answer(index));
            if (own.HasFailure && question.IsSingle)
                throw own.IsBadInput ? new ModelException(own.Failure) : new SolveException(own.Failure);
            groups[index] = new(
                Group(question.Groups[index]),
                own.HasFailure ? null : FitContracts.Result(own),
                own.HasFailure ? own.Failure : null
            );
        }
        var run = new FinishedFit(network, model.Settings, groups, question.IsSingle);
        using (var writer = new ResultWriter(output.Folder, cancellation))
        {
            run.WriteTables(writer);
            writer.Commit(
                run.Summary(output.Seconds, Notices, output.Inputs),
                FitReport.Html(run, output.Seconds, Notices, output.Inputs)
            );
        }
        Print(run, output.Terminal);
        RunSummary.PrintWhere(output.Terminal, output.Folder);
        return run.NotOk == 0 ? ExitCode.Done : ExitCode.ToleranceNotMet;
    }

    private static void Print(FinishedFit run, Terminal terminal)
    {
        Array.ForEach(run.Warnings, terminal.Warning);
        if (run is { IsSingle: true, Settings.Free.Length: > 0 })
            TextTable.Print(terminal, run.ParameterRows(run.Groups[0].Fit!));
        if (!run.IsSingle)
        {
            TextTable.Print(terminal, run.GroupRows(MostRowsPrinted));
            terminal.Print(run.GroupRowsNote(MostRowsPrinted));
        }
        if (run.Likelihood.Length > 0)
            terminal.Print(run.Likelihood);
        terminal.Print($"{run.Outcome}: {run.Answer}");
    }

    private CellGroup Group(Proto.CellGroup group) => FitContracts.Group(group, question.Observed.Count);

    private Proto.FitAnswer Answer(int index, IProgress<SolveProgress>? progress, CancellationToken cancel)
    {
        var group = question.Groups[index];
        if (group.HasFault)
            return new() { Failure = group.Fault, IsBadInput = true };
        using var deadline = Problem.Deadline(model.Options.TimeLimit, cancel);
        try
        {
            var fit = new Fitter(model, Group(group), deadline.Token) { Progress = progress }.Run();
            return FitContracts.Answer(index < FitReport.MostGroupsDrawn ? fit : fit with { Fitted = [] });
        }
        catch (OperationCanceledException) when (!cancel.IsCancellationRequested)
        {
            return new()
            {
                Failure = "The time limit passed before the fit ended. Raise --time-limit, or ask for fewer --starts.",
            };
        }
        catch (Exception failure) when (failure is ModelException or SolveException)
        {
            string where = failure.Message.StartsWith("Line ", StringComparison.Ordinal)
                ? $"{question.TableName}: "
                : "";
            return new()
            {
                Failure = where + network.Names.Reword(failure.Message),
                IsBadInput = failure is ModelException,
            };
        }
    }
}
