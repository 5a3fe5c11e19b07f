using Hme.Numerics.Direct;
using Hme.Numerics.Model;
using Hme.Numerics.Partitioning;
using Hme.Numerics.Sparse;

namespace Hme.Numerics.Refinement;

/// <summary>Starts a solve from the limit that the model reaches with the clock held at 0 and its events off.</summary>
internal static class PreEquilibration
{
    /// <summary>The share of the tolerance that the start may be off by.</summary>
    private const double Share = 0.05;

    /// <summary>Sets <see cref="SolveOptions.Resting"/> where the options ask for a start at rest.</summary>
    public static SolveOptions WithResting(ReactionNetwork network, SolveOptions options) =>
        options.PreEquilibrate || options.Before is not null
            ? options with
            {
                Resting = Resting(network, options.Before),
            }
            : options;

    /// <summary>The same options for a process that does not have the model's file.</summary>
    public static SolveOptions Resolve(ReactionNetwork network, SolveOptions options) =>
        WithResting(network, options) with
        {
            PreEquilibrate = false,
            Before = null,
        };

    /// <summary>The model with the values <paramref name="before"/>, a clock held at 0, and no events.</summary>
    public static ReactionNetwork Resting(ReactionNetwork network, IReadOnlyDictionary<string, double>? before)
    {
        network = before is null ? network : network.WithValues(before);
        double[] initial = network.InitialState();
        Expr Held(Expr formula) =>
            formula.AtTime(0).Substitute(i => i < network.Species.Length ? Expr.Variable(i) : initial[i]);
        return new(
            network.Name,
            network.Species,
            Array.ConvertAll(network.Reactions, r => r with { Law = Held(r.Law) })
        );
    }

    /// <param name="context">A problem whose options have a resting model.</param>
    /// <param name="solve">Solves the problem that results.</param>
    public static Solution Solve(SolveContext context, Func<SolveContext, Solution> solve)
    {
        if (AtRest(context) is not { } rest)
            return solve(context);
        var limit = ExactLimit(rest, ExactCosts.WorthTrying(rest.MeanField.LikelyStates));
        if (limit is null && RelaxedNetwork.For(rest) is { } relaxation && relaxation.Solve() is { } relaxed)
            return AfterBurnIn(context, rest.Network, relaxation, relaxed, solve);
        var (table, error) = limit
            ?? ExactLimit(rest, context.Budget / 4)
            ?? throw new SolveException(
                "The model's limit before the start was not found: its exact equation is too large, and it does not settle in one basin. Give a start with --start, or ask for fewer --species."
            );
        double tolerance = context.Options.Tolerance;
        var solution = solve(
            context.For(
                context.Problem.With(start: table),
                context.Options with
                {
                    Tolerance = (1 - Share) * tolerance,
                }
            )
        );
        Solution Again(ReactionNetwork model, StartDistribution start)
        {
            var again = context.Again(model, start);
            var own = Table(again.For(again.Problem, WithResting(model, again.Options)), double.PositiveInfinity);
            return solution.Repeat!(model, own?.Start ?? throw Automatic.NotRepeated());
        }
        return solution
            .With(solution.Account.WithMoreError(error, tolerance))
            .RepeatedBy(solution.Repeat is null ? null : Again);
    }

    /// <summary>The limit as a table of states, with its error; null if it is too large.</summary>
    public static (StartDistribution Start, double Error)? Table(SolveContext context, double? seconds = null) =>
        AtRest(context) is { } rest
            ? ExactLimit(rest, seconds ?? ExactCosts.WorthTrying(rest.MeanField.LikelyStates))
            : (context.Problem.Start, 0);

    /// <summary>The question of the limit of every species that the answer depends on; null if none of them can change.</summary>
    private static SolveContext? AtRest(SolveContext context)
    {
        var resting = context.Options.Resting!;
        int[] species = Array.FindAll(context.Part.Species, i =>
            i < resting.Species.Length && !resting.Species[i].IsBoundary
        );
        if (species.Length == 0)
            return null;
        var rest = context.For(
            new Problem(
                resting,
                [double.PositiveInfinity],
                Array.ConvertAll(species, context.NameOf),
                null,
                context.Options.Start
            ),
            context.Options with
            {
                Method = SolveMethod.Auto,
                Slow = null,
                KeepSlowStates = false,
            }
        );
        rest.MeanField.RequireLimit();
        return rest;
    }

    private static (StartDistribution Start, double Error)? ExactLimit(SolveContext rest, double seconds)
    {
        int[] species = Array.ConvertAll(rest.Problem.Reported, rest.CountOf);
        var network = rest.Network;
        var accuracy = DirectAccuracy.For(Share * rest.Options.Tolerance);
        var states = new StateSet(network, ExactEquation.MaxStates(rest), rest.Meter(seconds));
        try
        {
            var limit = new Stationary(states, network, Laws.Of(network), accuracy).Run(
                StateVector.Start(states, rest.Problem.Start, 1)
            );
            return StateSummaries.AsStart(states, limit, species, accuracy.LossFor(states.Count));
        }
        catch (OverBudgetException)
        {
            return null;
        }
    }

    /// <summary>Where the limit has too many states to list, the resting model is run for the time in which it relaxes.</summary>
    private static Solution AfterBurnIn(
        SolveContext context,
        ReactionNetwork resting,
        RelaxedNetwork relaxation,
        Solution relaxed,
        Func<SolveContext, Solution> solve
    )
    {
        var problem = context.Problem;
        if (problem.AsksForLimit)
            throw new SolveException(
                "This model is too large for --time inf together with --pre-equilibrate. Leave out one of them."
            );
        double span = 2 * relaxation.Span;
        var isBefore = Expr.Make(Op.Less, Expr.Time, span);
        Expr Later(Expr formula) => formula.AtTime(Expr.Make(Op.Max, 0, Expr.Time - span));
        var real = problem.Network;
        var network = new ReactionNetwork(
            real.Name,
            real.Species,
            [
                .. Array.ConvertAll(real.Reactions, r => r with { Law = Expr.If(isBefore, 0, Later(r.Law)) }),
                .. Array.ConvertAll(resting.Reactions, r =>
                    r with
                    {
                        Name = r.Name + " at rest",
                        Law = Expr.If(isBefore, r.Law, 0),
                    }
                ),
            ],
            real.Parameters,
            Array.ConvertAll(real.Derived, rule => rule with { Amount = Later(rule.Amount) }),
            Array.ConvertAll(real.Events, e =>
                e.WithFormulas(Later) with
                {
                    Trigger = Expr.If(isBefore, e.InitialValue ? 1 : 0, Later(e.Trigger)),
                }
            )
        );

        // Rounding must not put an output before a switch at the same time.
        double[] times = Array.ConvertAll(problem.Times, time =>
            time + span - span < time ? Math.BitIncrement(time + span) : time + span
        );
        var solution = solve(context.For(problem.With(network, times, relaxation.Start)));
        var shifted = SolutionJoin.OverTime([.. problem.Times.Select((time, t) => solution.At(times[t], time))]);
        var account = solution.Account with { Window = [], Evidence = solution.Account.Evidence | Evidence.Relaxed };
        return shifted
            .RepeatedBy(null)
            .With(
                relaxed.Status == SolutionStatus.Ok
                    ? account
                    : account with
                    {
                        Status = relaxed.Status,
                        ErrorEstimate = relaxed.ErrorEstimate,
                        Warnings = [.. account.Warnings.Union(relaxed.Warnings)],
                    }
            );
    }
}
