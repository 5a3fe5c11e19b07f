using Hme.Numerics.Engine;
using Hme.Numerics.Model;
using Hme.Numerics.Refinement;

namespace Hme.Numerics.Tests.Refinement;

/// <summary>A protein that relaxes between the jumps of its mRNA, against the exact equation. No closure is needed, so all error is the fits'.</summary>
public class NarrowPeaksTests
{
    private const int Messenger = 0;
    private const int Protein = 1;

    private static readonly double[] Times = [19];

    private static readonly ReactionNetwork SlowMessenger = ReactionNetwork.Parse(
        "=> M; 0.75\nM => ; 0.15*M\nM => M + P; 60*M\nP => ; P\nM = 0; P = 0"
    );

    private static readonly Distribution Exact = Solver
        .Solve(SlowMessenger, Times, new() { Method = SolveMethod.Exact, Tolerance = 1e-5 })
        .Snapshots[0]
        .Marginal("P");

    private static readonly Label Plain = new([Messenger]);

    [Theory]
    [InlineData(4)]
    [InlineData(6)]
    [InlineData(8)]
    public void The_estimate_is_a_little_above_the_true_error(int order)
    {
        var (error, estimate) = Solve(Plain, order);
        Assert.InRange(error, 1e-3, 3e-3);
        Assert.InRange(estimate, error, 1.5 * error);
    }

    [Theory]
    [InlineData(3, 0.5)]
    [InlineData(1.3, 0.15)]
    public void A_tracker_removes_most_of_the_error(double spacing, double left)
    {
        var (error, estimate) = Solve(Plain with { Tracked = Protein, TrackerSpacing = spacing }, 6);
        Assert.InRange(error, 0, Math.Min(estimate, left * Solve(Plain, 6).Error));
    }

    [Fact]
    public void A_clock_with_its_side_removes_most_of_the_error()
    {
        var (error, estimate) = Solve(Plain with { Timed = Protein, Ticks = 3 }, 6);
        Assert.InRange(error, 0, 0.3 * Solve(Plain, 6).Error);
        Assert.InRange(estimate, error / 2, 2 * error);
    }

    [Fact]
    public void Observers_change_no_species_distribution()
    {
        var label = Plain with { Timed = Protein, Ticks = 3, Tracked = Protein, TrackerSpacing = 4 };
        var snapshot = Run(Context(), label, 2).Snapshots[0];
        var poisson = Distributions.PoissonOf(5 * (1 - Math.Exp(-0.15 * Times[0])));
        Assert.InRange(snapshot.Marginal("M").Distance(poisson), 0, 1e-5);
        Assert.Equal(Exact.StandardDeviation, snapshot.Marginal("P").StandardDeviation, 1e-3 * Exact.StandardDeviation);
    }

    [Fact]
    public void With_nothing_slow_the_comb_of_the_messenger_is_most_of_the_error()
    {
        var context = Context();
        var nothing = new Label([]);
        var attempt = Run(context, nothing, 8);
        double error = attempt.Snapshots[0].Marginal("P").Distance(Exact);
        double estimate = context.NarrowPeaks.MissedComb(nothing, attempt, "P", Expr.Variable(Protein));
        Assert.InRange(estimate, error / 2, 2 * error);
    }

    [Fact]
    public void A_shift_by_less_than_two_molecules_is_no_comb()
    {
        var enzyme = ReactionNetwork.Load(Repository.Example("enzyme.ant"));
        var solution = Solver.Solve(enzyme, [100, 600], new() { Tolerance = 1e-3 });
        Assert.Equal(SolutionStatus.Ok, solution.Status);
        Assert.Empty(solution.Account.Slow);
    }

    [Fact]
    public void The_estimate_is_honest_on_peaked_networks()
    {
        Repository.FullRunOnly("solves 30 networks exactly and by refinement");
        var ok = Enumerable.Range(100, 30).Select(PeakedNetworks.Run).Where(trial => trial.IsOk).ToList();
        Assert.InRange(ok.Count, 12, 30);
        Assert.All(ok, trial => Assert.InRange(trial.Error, 0, trial.Tolerance));
    }

    private static SolveContext Context()
    {
        var options = new SolveOptions { Tolerance = 1e-4 };
        return new(
            Solver.Validate(SlowMessenger, Times, options),
            options,
            new ThreadEngine(1),
            null,
            default,
            default
        );
    }

    private static Attempt Run(SolveContext context, Label label, int order) =>
        context.Run(label.ToCandidate(context, context.Pilot).Plan with { Order = order, Accuracy = 3e-6 }, "");

    private static (double Error, double Estimate) Solve(Label label, int order)
    {
        var context = Context();
        var attempt = Run(context, label, order);
        return (
            attempt.Snapshots[0].Marginal("P").Distance(Exact),
            context.NarrowPeaks.Missed(label, attempt, Expr.Variable(Protein))
        );
    }
}
