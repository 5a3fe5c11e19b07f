using Hme.Numerics.Concurrency;
using Hme.Numerics.Equations;
using Hme.Numerics.Model;

namespace Hme.Numerics.Integration;

/// <summary>Surveys tiles at the end of a round and gathers one thread's part of the report.</summary>
internal sealed unsafe class Findings(Job job)
{
    /// <summary>A tile is dropped only well below the flow for which it would be wanted again.</summary>
    private const double IdleShare = 0.2;

    private readonly Layout layout = job.Layout;
    private readonly double[] totals = new double[job.Layout.SumCount + job.Layout.MaximumCount];
    private readonly List<Cell> wanted = [];
    private readonly List<IdleTile> idle = [];
    private readonly List<double[]> rows = [];
    private readonly Int128[] sums = new Int128[job.Layout.SumCount];
    private readonly double[] maxima = new double[job.Layout.MaximumCount];
    private string? fault;

    public bool IsEmpty { get; private set; } = true;

    public void Add(Tile tile, Workspace workspace, Round round, Stepper? stepper)
    {
        IsEmpty = false;
        double* moments = stepper is null ? tile.State : tile.Trial;
        workspace.Survey(tile, moments, stepper is null ? tile.Rates : tile.TrialRates, 1, totals);
        tile.IsSurveyed = true;
        totals[Sums.Lost] = moments[tile.Size - 8];
        if (stepper is null)
            totals[Sums.Error] = totals[Sums.Slowed] = 0;
        for (int i = 0; i < sums.Length; i++)
            sums[i] += FixedPoint.From(
                i < Sums.Moments
                    ? totals[i]
                    : totals[i]
                        * workspace.Weights[1 + ((i - Sums.Moments) / 2)]
                        * (i % 2 == 0 ? 1 : workspace.Weights[1 + ((i - Sums.Moments) / 2)])
            );
        for (int i = 0; i < maxima.Length; i++)
            maxima[i] = totals[sums.Length + i] > maxima[i] ? totals[sums.Length + i] : maxima[i];
        if (totals[sums.Length + Maxima.Fault] > layout.Inert)
            fault = Report.First(fault, BadLaw(tile, moments, round.TimeAt(1)));
        if (job.Plan.Paper is not null)
            AddRow(tile, moments);
        if (stepper is not null)
            Press(tile, round, round.Pressure * stepper.LastGain);
    }

    /// <summary>Returns what was found, and starts afresh.</summary>
    public Report Take()
    {
        var report = new Report((Int128[])sums.Clone(), (double[])maxima.Clone())
        {
            Wanted = [.. wanted],
            Idle = [.. idle],
            Rows = [.. rows],
            Fault = fault,
        };
        Array.Clear(sums);
        Array.Clear(maxima);
        wanted.Clear();
        idle.Clear();
        rows.Clear();
        (fault, IsEmpty) = (null, true);
        return report;
    }

    private void Press(Tile tile, Round round, double threshold)
    {
        foreach (var port in tile.Outflows)
        {
            if (port.Link.Fault is not null && Math.Abs(port.Lost) > layout.Inert)
                fault = Report.First(fault, port.Link.Fault);
            else if (port.Link.Fault is null && Math.Abs(port.Lost) > threshold)
                wanted.Add(port.Link.Target);
        }
        if (
            totals[Sums.Magnitude] < round.Significance
            && totals[Sums.Flow] < IdleShare * round.Pressure
            && tile.Inflow < IdleShare * threshold
        )
            idle.Add(new(tile.Cell, totals[Sums.Probability]));
    }

    /// <summary>The paper's window rule looks at single states: a row is the label, then the partial moments.</summary>
    private void AddRow(Tile tile, double* moments)
    {
        var row = new double[1 + layout.Moments.Length];
        row[0] = tile.Cell.Coordinates[0];
        for (int m = 0; m < layout.Moments.Length; m++)
            row[1 + m] = moments[m * job.Tiling.Stride];
        rows.Add(row);
    }

    private string? BadLaw(Tile tile, double* probabilities, double time)
    {
        var (label, counts) = (new int[job.Partition.Axes], new double[job.Partition.Counts.Length]);
        for (int state = 0; state < job.Tiling.States; state++)
        {
            job.Tiling.LabelOf(tile.Cell, state, label);
            job.Partition.CountsAt(label, counts);
            foreach (var reaction in job.Plan.Network.Reactions)
            {
                bool present = Array.TrueForAll(reaction.Reactants, r =>
                    job.Partition.Counts[r.Species].IsFast || counts[r.Species] >= r.Count
                );
                if (
                    probabilities[state] > layout.Inert
                    && present
                    && !layout.ReadsFast(reaction.Law)
                    && !Counts.IsPropensity(reaction.Law.Evaluate(counts, time))
                )
                    return Counts.BadPropensity(job.Plan.Network, reaction, counts, time);
            }
        }
        return null;
    }
}
