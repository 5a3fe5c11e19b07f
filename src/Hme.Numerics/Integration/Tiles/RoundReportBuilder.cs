using Hme.Numerics.Concurrency;
using Hme.Numerics.Equations;
using Hme.Numerics.Model;

namespace Hme.Numerics.Integration;

/// <summary>Surveys tiles at the end of a round and gathers one thread's part of the report.</summary>
internal sealed unsafe class RoundReportBuilder(CompiledPlan compiled)
{
    /// <summary>A tile is dropped only well below the flow for which it would be wanted again.</summary>
    private const double IdleShare = 0.2;

    private readonly MomentLayout layout = compiled.Layout;
    private readonly double[] totals = new double[compiled.Layout.SumCount + compiled.Layout.MaximumCount];
    private readonly List<GridIndex> wanted = [];
    private readonly List<IdleTile> idle = [];
    private readonly List<double[]> rows = [];
    private readonly Int128[] sums = new Int128[compiled.Layout.SumCount];
    private readonly double[] maxima = new double[compiled.Layout.MaximumCount];
    private string? fault;

    public bool IsEmpty { get; private set; } = true;

    public void Add(Tile tile, TileWorkspace workspace, Round round, Stepper? stepper)
    {
        IsEmpty = false;
        double* moments = stepper is null ? tile.State : tile.Trial;
        workspace.Diagnose(tile, moments, stepper is null ? tile.Rates : tile.TrialRates, 1, totals);
        tile.HasRates = true;
        totals[DiagnosticSums.Lost] = moments[tile.Size - 8];
        if (stepper is null)
            totals[DiagnosticSums.Error] = totals[DiagnosticSums.Slowed] = 0;
        for (int i = 0; i < sums.Length; i++)
            sums[i] += FixedPoint.From(
                i < DiagnosticSums.Moments
                    ? totals[i]
                    : totals[i]
                        * workspace.Weights[1 + ((i - DiagnosticSums.Moments) / 2)]
                        * (i % 2 == 0 ? 1 : workspace.Weights[1 + ((i - DiagnosticSums.Moments) / 2)])
            );
        for (int i = 0; i < maxima.Length; i++)
            maxima[i] = totals[sums.Length + i] > maxima[i] ? totals[sums.Length + i] : maxima[i];
        if (totals[sums.Length + DiagnosticMaxima.Fault] > layout.Inert)
            fault = RoundReport.First(fault, BadLaw(tile, moments, round.TimeAt(1)));
        if (compiled.Plan.Paper is not null)
            AddRow(tile, moments);
        if (stepper is not null)
            Press(tile, round, round.Pressure * stepper.LastGain);
    }

    /// <summary>Returns what was found, and starts afresh.</summary>
    public RoundReport Take()
    {
        var report = new RoundReport((Int128[])sums.Clone(), (double[])maxima.Clone())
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
                fault = RoundReport.First(fault, port.Link.Fault);
            else if (port.Link.Fault is null && Math.Abs(port.Lost) > threshold)
                wanted.Add(port.Link.Target);
        }
        if (
            totals[DiagnosticSums.Magnitude] < round.Significance
            && totals[DiagnosticSums.Flow] < IdleShare * round.Pressure
            && tile.Inflow < IdleShare * threshold
        )
            idle.Add(new(tile.Cell, totals[DiagnosticSums.Probability]));
    }

    /// <summary>The paper's window rule looks at single states: a row is the label, then the partial moments.</summary>
    private void AddRow(Tile tile, double* moments)
    {
        var row = new double[1 + layout.Moments.Length];
        row[0] = tile.Cell.Coordinates[0];
        for (int m = 0; m < layout.Moments.Length; m++)
            row[1 + m] = moments[m * compiled.Tiling.Stride];
        rows.Add(row);
    }

    private string? BadLaw(Tile tile, double* probabilities, double time)
    {
        var (label, counts) = (new int[compiled.Partition.Axes], new double[compiled.Partition.Counts.Length]);
        for (int state = 0; state < compiled.Tiling.States; state++)
        {
            compiled.Tiling.LabelOf(tile.Cell, state, label);
            compiled.Partition.CountsAt(label, counts);
            foreach (var reaction in compiled.Plan.Network.Reactions)
            {
                bool present = Array.TrueForAll(reaction.Reactants, r =>
                    compiled.Partition.Counts[r.Species].IsFast || counts[r.Species] >= r.Count
                );
                if (
                    probabilities[state] > layout.Inert
                    && present
                    && !layout.ReadsFast(reaction.Law)
                    && !Counts.IsPropensity(reaction.Law.Evaluate(counts, time))
                )
                    return Counts.BadPropensity(compiled.Plan.Network, reaction, counts, time);
            }
        }
        return null;
    }
}
