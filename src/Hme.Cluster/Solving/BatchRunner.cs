using System.Diagnostics;
using Hme.Actors.Storage;
using Hme.Cluster.Results;
using Hme.Cluster.Screen;
using Proto = Hme.Actors.Contracts.Generated;

namespace Hme.Cluster.Solving;

/// <summary>Takes a batch from its definition to its result files. Finished items are kept, so that an interrupted run can go on.</summary>
internal static class BatchRunner
{
    /// <returns>An <see cref="ExitCode"/>.</returns>
    public static int Start(
        Proto.Question question,
        IBatchHost host,
        string folder,
        RunInputs inputs,
        Terminal terminal,
        CancellationToken cancellation
    )
    {
        byte[] definition = StoredEnvelope.Pack(question);
        var job = Batches.Open(definition);
        ResultFolder.Check(folder, job.Tables);
        using var journal = new BatchJournal(folder);
        if (journal.Definition is { } earlier && earlier.AsSpan().SequenceEqual(definition))
        {
            terminal.Note("notice", $"'{folder}' holds this same run, interrupted. It is resumed.");
        }
        else
        {
            if (journal.Finished > 0)
                terminal.Warning($"The interrupted run in '{folder}' is replaced, and can no longer be resumed.");
            journal.Begin(definition, inputs);
        }
        return Run(job, journal, host, new(folder, inputs, terminal, 0), cancellation);
    }

    /// <returns>An <see cref="ExitCode"/>.</returns>
    public static int Resume(string folder, IBatchHost host, Terminal terminal, CancellationToken cancellation)
    {
        using var journal = new BatchJournal(folder);
        var job = Batches.Open(
            journal.Definition
                ?? throw new UsageException($"The record of the run in '{folder}' is damaged. Run its command again.")
        );
        ResultFolder.Check(folder, job.Tables);
        terminal.Note(
            "notice",
            $"Resumed with {NumberText.Count(journal.Finished)} of {NumberText.Count(job.Count)} finished."
        );
        return Run(job, journal, host, new(folder, journal.Inputs!, terminal, 0), cancellation);
    }

    private static int Run(
        IBatchJob job,
        BatchJournal journal,
        IBatchHost host,
        BatchOutput output,
        CancellationToken cancellation
    )
    {
        foreach (string notice in job.Notices)
            output.Terminal.Note("notice", notice);
        long start = Stopwatch.GetTimestamp();
        try
        {
            using (var bar = ProgressBar.Start(output.Terminal))
            {
                void Finished(int index, byte[] answer)
                {
                    journal.Add(index, answer);
                    bar?.Report(new(job.Activity, journal.Finished / (double)job.Count, 0));
                }
                bar?.Report(new(job.Activity, journal.Finished / (double)job.Count, 0));
                if (job.Count == 1 && journal.Finished == 0 && host is ThreadBatchHost)
                    Finished(0, job.ComputeAlone(bar, cancellation));
                else
                    host.Run(
                        journal.Definition!,
                        [.. Enumerable.Range(0, job.Count).Where(index => !journal.Holds(index))],
                        Finished,
                        cancellation
                    );
            }
            int code = job.Finish(
                journal.Answer,
                output with
                {
                    Seconds = Stopwatch.GetElapsedTime(start).TotalSeconds,
                },
                cancellation
            );
            journal.Delete();
            return code;
        }
        catch (Exception failure)
        {
            if (journal.Finished == 0 || (job.Count == 1 && failure is ModelException or SolveException))
                journal.Delete();
            else
                output.Terminal.Note(
                    "notice",
                    $"{NumberText.Count(journal.Finished)} of {NumberText.Count(job.Count)} are finished and kept. Do the rest with: hme resume {output.Folder}"
                );
            throw;
        }
    }
}
