using Hme.Actors.Batches;
using Hme.Cluster.Results;
using Hme.Cluster.Screen;

namespace Hme.Cluster.Solving;

/// <summary>A command whose work is independent items, and that makes its result files from their answers.</summary>
internal interface IBatchJob : IBatchItems
{
    int Count { get; }

    /// <summary>What the progress bar calls the work.</summary>
    string Activity { get; }

    /// <summary>The tables that it writes besides those of a solve.</summary>
    string[] Tables { get; }

    IReadOnlyList<string> Notices { get; }

    /// <summary>Computes the item of a batch of one, whose own progress is all there is to show.</summary>
    byte[] ComputeAlone(IProgress<SolveProgress>? progress, CancellationToken cancel) => Compute(0, cancel);

    /// <summary>Writes the results, and prints their summary.</summary>
    /// <returns>An <see cref="ExitCode"/>.</returns>
    int Finish(Func<int, byte[]> answer, BatchOutput output, CancellationToken cancellation);
}

/// <summary>Where a batch's results go, and what they say of the run.</summary>
internal sealed record BatchOutput(string Folder, RunInputs Inputs, Terminal Terminal, double Seconds);
