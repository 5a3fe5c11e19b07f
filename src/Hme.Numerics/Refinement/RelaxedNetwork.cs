using Hme.Numerics.MeanField;
using Hme.Numerics.Sparse;

namespace Hme.Numerics.Refinement;

/// <summary>
/// Reaches far times, and the limit, of a network that is too large for the exact equation. Its upstream core is solved
/// exactly almost to the end. The rest forgets its start, so it is solved only over the last stretch of time.
/// </summary>
internal sealed class RelaxedNetwork
{
    /// <summary>The share of the tolerance by which solving for twice as long, or from elsewhere, may change the answer.</summary>
    private const double ChangeShare = 0.3;

    /// <summary>The share of the tolerance that is left for the solve over the last stretch.</summary>
    private const double SolveShare = 0.85;

    /// <summary>The settling time is to 2%, which is this many relaxation times.</summary>
    private const double RelaxationsToSettle = 4;

    private const int MaxDoublings = 6;

    private const int DistantStarts = 2;

    private readonly SolveContext context;
    private readonly UpstreamCore core;
    private readonly List<Basins> basins = [];

    private RelaxedNetwork(SolveContext context)
    {
        this.context = context;
        core = new(context);
    }

    /// <summary>The time in which the rest is expected to forget its start.</summary>
    public double Span { get; private set; }

    /// <summary>The start of the last solve.</summary>
    public StartDistribution? Start { get; private set; }

    private double Tolerance => context.Options.Tolerance;

    public static Solution? TrySolve(SolveContext context) =>
        context.IsSplit || !(context.MeanField.IsFar || context.MeanField.IsStiff) ? null : For(context)?.Solve();

    /// <summary>Null for a network that does not settle, or whose rest keeps a memory of where the core has been.</summary>
    public static RelaxedNetwork? For(SolveContext context)
    {
        if (
            context.Network.Events.Length > 0
            || context.Problem.Counters.Length > 0
            || context.MeanField.Home is not { IsSettled: true }
        )
            return null;
        var relaxation = new RelaxedNetwork(context);
        return relaxation.core.IsSeparable
            ? MeanFieldSurvey.WithinBudget(relaxation.Survey) is { Span: > 0 }
                ? relaxation
                : null
            : null;
    }

    public Solution? Solve()
    {
        double[] times = context.Problem.Times;
        context.Log.Add(
            FormattableString.Invariant($"relaxation: {core.Species.Length} species upstream, span {Span:G3}")
        );
        double[] near = Array.FindAll(times, time => time <= 4 * Span);
        if (near.Length == times.Length)
            return null;
        var parts = new List<Solution?>();
        if (near.Length > 0)
            parts.Add(Automatic.TrySolve(ShortSpan(context.Problem.Start, near, context.Options)));
        Solution? previous = null;
        for (int t = near.Length; t < times.Length && !parts.Contains(null); t++)
        {
            previous =
                previous is not null && core.Species.Length == 0
                    ? previous
                    : MeanFieldSurvey.WithinBudget(() => At(times[t])!);
            parts.Add(previous is null ? null : CheckEscape(previous.At(previous.Snapshots[^1].Time, times[t])));
        }
        return parts.Contains(null) ? null : SolutionJoin.OverTime(parts!);
    }

    /// <summary>Searches the basins of the rest with the core held at each of its attractors and extremes.</summary>
    private RelaxedNetwork Survey()
    {
        var survey = context.MeanField;
        var whole = new Basins(survey.Equations(0), survey.Start);
        if (whole.Attractors.Count > 1)
            context.KeptSlow = core.Species;
        List<double[]> places = [.. whole.Attractors.ConvertAll(attractor => attractor.End), whole.Probes[0]];
        foreach (double[] place in core.Species.Length == 0 ? [] : places)
        {
            double[] state = (double[])survey.Start.Clone();
            Array.ForEach(core.Species, i => state[i] = place[i]);
            basins.Add(new(survey.Equations(0, core.Holds), state));
        }
        if (basins.Count == 0)
            basins.Add(whole);
        else if (basins.Exists(own => own.Attractors.Count > 1 || !own.Home.IsSettled))
            return this;
        foreach (var own in basins)
        {
            // A count must come within a small part of its standard deviation, which at large counts is a tiny share of it.
            double[] end = own.Home.End;
            double relaxations = Math.Log(Math.Sqrt(1 + end.Max()) / (ChangeShare * Tolerance));
            var moved = own.FollowMoved(end, Array.ConvertAll(end, count => Math.Round(1.5 * count) + 1));
            double settling = Math.Max(
                own.Home.SettlingTime(0.02),
                moved.EndsLike(own.Home) ? moved.SettlingTime(0.02) : 0
            );
            double relaxationTime =
                Math.Min(settling, moved.SettlingTime(0.02) is > 0 and var brief ? brief : settling)
                / RelaxationsToSettle;
            Span = Math.Max(
                Span,
                Math.Max(
                    settling + (relaxationTime * Math.Max(0, relaxations - RelaxationsToSettle)),
                    1 / own.Home.FastestRate
                )
            );
        }
        Span = double.IsFinite(Span) ? Span : 0;
        return this;
    }

    private SolveContext ShortSpan(StartDistribution start, double[] times, SolveOptions options) =>
        context.ForShortSpan(context.Problem.With(times: times, start: start), options);

    /// <summary>Solves over two spans, and doubles the span until both give the same answer. Its last snapshot is the answer.</summary>
    private Solution? At(double time)
    {
        var options = context.Options with { Tolerance = SolveShare * Tolerance };
        for (int doublings = 0; ; doublings++, Span *= 2)
        {
            if (2 * Span >= time)
                return Automatic.TrySolve(ShortSpan(context.Problem.Start, [time], context.Options));
            (var upstream, double startError) = core.At(time - (2 * Span));
            Start = Settled(upstream);
            if (Automatic.TrySolve(ShortSpan(Start, [Span, 2 * Span], options)) is not { } solution)
                return null;
            if (solution.Repeat is { } repeat)
            {
                double before = time - (2 * Span);
                solution = solution.RepeatedBy(
                    (model, start) =>
                        repeat(model, Settled(new UpstreamCore(context.Again(model, start)).At(before).Start))
                );
            }
            double change = solution.Snapshots[0].Gap(solution.Snapshots[1]);
            foreach (var distant in solution.Status == SolutionStatus.ToleranceNotMet ? [] : Distant(upstream))
            {
                var other = Automatic.TrySolve(ShortSpan(distant, [2 * Span], options));
                change = Math.Max(
                    change,
                    other is null ? 1 : other.Snapshots[0].Gap(solution.Snapshots[1]) - (other.ErrorEstimate ?? 0)
                );
            }
            change -= solution.Method == SolutionMethod.Simulation ? 2 * solution.ErrorEstimate!.Value : 0;
            var account = solution.Account with
            {
                Explanation = $"{solution.Explanation} {Explanations.Relaxed(core.Names, 2 * Span)}",
                Window = [],
            };
            if (change <= ChangeShare * Tolerance)
                return solution.With(
                    account.WithMoreError(startError + (Math.Max(0, change) / 4), Tolerance) with
                    {
                        Evidence = account.Evidence | Evidence.Relaxed,
                    }
                );
            if (doublings == MaxDoublings || solution.Status == SolutionStatus.ToleranceNotMet)
                return solution.With(
                    account.Doubted(
                        new NotRelaxed(2 * Span, change),
                        double.IsFinite(time) && doublings == 0 ? change : 1
                    )
                );
        }
    }

    /// <summary>
    /// Species with few copies can hold a network in a state that the rate equations do not see, as a silent gene does.
    /// So it is also started from the farthest states that such species can hold it in.
    /// </summary>
    private List<StartDistribution> Distant(StartDistribution upstream)
    {
        var home = basins[0].Home;
        var held = (bool[])core.Holds.Clone();
        int[] rest = Array.FindAll(context.Part.Species, i => !core.Holds[i]);
        int[] few = Array.FindAll(rest, i =>
            home.End[i] < Escape.FewCopies
            && Array.Exists(context.Network.Reactions, r =>
                r.Law.Reads(i) && Array.Exists(r.Change, term => term.Species != i)
            )
        );
        var isLinear = Direct.LinearMoments.Applies(context.Network);
        if (few.Length == 0 || isLinear || context.Problem.Start != StartDistribution.Point)
            return [];
        Array.ForEach(few, i => held[i] = true);
        var equations = context.MeanField.Equations(0, held);
        return
        [
            .. basins[0]
                .Probes.Select(probe =>
                    basins[0].Nearest(probe, Array.ConvertAll(probe, count => Math.Min(count, Escape.FewCopies)))
                )
                .Select(probe => basins[0].Nearest(probe, equations.Follow(probe).End))
                .DistinctBy(state => string.Join(' ', Array.ConvertAll(few, i => state[i] > home.End[i])))
                .OrderByDescending(state => Basins.Distance(state, home.End))
                .Take(DistantStarts)
                .Select(state => WithRest(upstream, state)),
        ];
    }

    /// <summary>With one basin any start will do, and one near the attractor spares the solve a steep rise to large counts.</summary>
    private StartDistribution Settled(StartDistribution upstream)
    {
        var own = basins[0];
        bool isFree =
            core.Species.Length == 0 && context.Problem.Start == StartDistribution.Point && own.Attractors.Count == 1;
        return isFree
            ? WithRest(upstream, own.Nearest(context.MeanField.Start, Array.ConvertAll(own.Home.End, Math.Round)))
            : upstream;
    }

    /// <summary>The core's distribution, with all other species at one state.</summary>
    private StartDistribution WithRest(StartDistribution upstream, double[] state)
    {
        int[] rest = Array.FindAll(context.Part.Species, i => !core.Holds[i]);
        long[] counts = Array.ConvertAll(rest, i => (long)Math.Round(state[i]));
        return new(
            [.. upstream.TableSpecies, .. Array.ConvertAll(rest, context.NameOf)],
            Array.ConvertAll(upstream.States, row => (long[])[.. row, .. counts]),
            upstream.Probabilities,
            [],
            []
        );
    }

    /// <summary>With several basins, the answer holds only for as long as nothing escapes from its own.</summary>
    private Solution CheckEscape(Solution solution)
    {
        var own = basins[0];
        double time = solution.Snapshots[0].Time;
        if (own.Attractors.Count == 1)
            return solution.With(solution.Account with { Evidence = solution.Account.Evidence | Evidence.SingleBasin });

        // A species that is not reported is taken to be as noisy as the noisiest that is.
        double noisiest = solution
            .Snapshots[0]
            .Marginals.Max(m => m.StandardDeviation * m.StandardDeviation / (1 + Math.Abs(m.Mean)));
        double[] fano = Array.ConvertAll(own.Home.End, _ => Math.Max(1, noisiest));
        double deviations = Escape.Deviations(own.Home.FastestRate * time, 0.1 * Tolerance);
        bool isBounded;
        try
        {
            isBounded = double.IsFinite(time) && Escape.IsBounded(own, own.Home.End, fano, deviations);
        }
        catch (OverBudgetException)
        {
            isBounded = false;
        }
        return solution.With(
            isBounded
                ? solution.Account with
                {
                    Evidence = solution.Account.Evidence | Evidence.EscapeBounded,
                }
                : solution.Account.Doubted(ClosureCheck.Between(context.Network, own.Home, own.Attractors[1], 0), 1)
        );
    }
}
