using Hme.Numerics.Direct;
using Hme.Numerics.Partitioning;

namespace Hme.Numerics.Refinement;

/// <summary>Which species the graded equation puts in bins, and how far each axis reaches beyond the pilot's paths.</summary>
internal sealed class GradedRanges
{
    /// <summary>Bins save nothing on a narrower range.</summary>
    private const double LeastRange = 64;

    /// <summary>The polynomials are tabulated at every count.</summary>
    private const double MostRange = 3e5;

    /// <summary>The margins, as a share of the range that the paths took.</summary>
    private const double Margin = 0.3;

    private const double MarginOfFewPaths = 0.5;

    /// <summary>The outer part of a margin, which should be empty.</summary>
    private const double Rim = 0.25;

    private readonly PilotStatistics pilot;
    private readonly double[] start;

    /// <summary>Below and above each species in turn.</summary>
    private readonly double[] margins;

    public GradedRanges(SolveContext context)
    {
        pilot = context.Pilot;
        var network = context.Network;
        var from = context.Problem.Start;
        start = network.InitialState();
        margins = new double[2 * start.Length];
        IsGraded = new bool[start.Length];
        var exact = new Labels(context, pilot).Least;
        var changes = new IntegerLattice(
            Array.ConvertAll(network.Reactions, r => Partition.Dense(r.Change, start.Length))
        );
        for (int i = 0; i < start.Length; i++)
        {
            double low = pilot.Low[i];
            double high = pilot.High[i];
            bool startsAtOneCount = true;
            int column = Array.IndexOf(from.TableSpecies, network.Species[i].Name);
            foreach (long[] row in column >= 0 ? from.States : [])
            {
                start[i] = from.States[0][column];
                startsAtOneCount &= row[column] == start[i];
                (low, high) = (Math.Min(low, row[column]), Math.Max(high, row[column]));
            }
            int jump = 1;
            foreach (var reaction in network.Reactions)
                jump = Math.Max(jump, Math.Abs(reaction.ChangeOf(i)));
            double margin = (3 * jump) + ((pilot.SampledPaths < 200 ? MarginOfFewPaths : Margin) * (high - low));
            margins[2 * i] = margin + pilot.Low[i] - low;
            margins[(2 * i) + 1] = margin + high - pilot.High[i];
            IsGraded[i] = high - low > LeastRange && startsAtOneCount && !exact.Holds(i) && MovesAlone(changes, i);
        }
    }

    public bool[] IsGraded { get; }

    public bool AreTooWide => Enumerable.Range(0, start.Length).Any(i => High(i) - Low(i) > MostRange);

    public int Length(int species, double spacing) =>
        GradedAxis.Length(Low(species), High(species), (long)start[species], IsGraded[species] ? spacing : 0);

    public GradedAxis[] Axes(double spacing)
    {
        var axes = new GradedAxis[start.Length];
        for (int i = 0; i < axes.Length; i++)
            axes[i] = new(Low(i), High(i), (long)start[i], IsGraded[i] ? spacing : 0);
        return axes;
    }

    /// <summary>The probability in the outer parts of a graded species' margins, below and above.</summary>
    public (double Below, double Above) AtRims(int species, Distribution marginal) =>
        (
            Low(species) == 0 ? 0 : marginal.Below((long)(Low(species) + (Rim * margins[2 * species]))),
            marginal.Above((long)(High(species) - (Rim * margins[(2 * species) + 1])))
        );

    /// <summary>Doubles the margins that have a notable share of some probabilities, one for each margin.</summary>
    public void Widen(double[] probabilities)
    {
        double notable = 0.1 * probabilities.Max();
        for (int edge = 0; edge < margins.Length; edge++)
            margins[edge] *= probabilities[edge] >= notable ? 2 : 1;
    }

    /// <summary>Whether some reactions together change this count by one and no other. Otherwise its neighbours are not all possible.</summary>
    private bool MovesAlone(IntegerLattice changes, int species)
    {
        var change = new long[start.Length];
        change[species] = 1;
        changes.Reduce(change);
        return Array.TrueForAll(change, rest => rest == 0);
    }

    private long Low(int species) => (long)Math.Max(0, pilot.Low[species] - margins[2 * species]);

    private long High(int species) => (long)(pilot.High[species] + margins[(2 * species) + 1]);
}
