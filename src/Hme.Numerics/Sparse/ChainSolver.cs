namespace Hme.Numerics.Sparse;

/// <summary>Solves with K − Q by factors, or by iteration where the factors do not fit or cost far more.</summary>
internal sealed class ChainSolver
{
    /// <summary>The factors may take a gigabyte.</summary>
    private const long MaxEntries = 125_000_000;

    /// <summary>Iteration may stagnate, and keeps no relative accuracy, so it must promise to be this much cheaper.</summary>
    private const double IterationPenalty = 4;

    private readonly NestedDissection order;
    private readonly RateMatrix matrix;
    private readonly double[] removal;
    private readonly WorkMeter work;
    private IChainSolver method;

    /// <param name="order">The order of elimination.</param>
    /// <param name="matrix">Q.</param>
    /// <param name="removal">The diagonal of K.</param>
    /// <param name="solves">About how many solves will follow; infinite if only factors will do.</param>
    /// <param name="work">The budget.</param>
    public ChainSolver(NestedDissection order, RateMatrix matrix, double[] removal, double solves, WorkMeter work)
    {
        this.order = order;
        this.matrix = matrix;
        this.removal = removal;
        this.work = work;
        bool iterates = ByIteration(matrix, solves) < ByFactors(order, solves);
        method = iterates ? new IterativeSolver(matrix, removal, work) : Factorise();
    }

    public static double Work(NestedDissection order, RateMatrix matrix, double solves) =>
        Math.Min(ByFactors(order, solves), ByIteration(matrix, solves));

    /// <inheritdoc cref="IChainSolver.Occupation"/>
    public void Occupation(Span<double> x) => Solve(x, transposed: false);

    /// <inheritdoc cref="IChainSolver.Expectation"/>
    public void Expectation(Span<double> x) => Solve(x, transposed: true);

    private static double ByFactors(NestedDissection order, double solves) =>
        order.Entries > MaxEntries
            ? double.PositiveInfinity
            : GthFactors.WorkToFactorise(order) + (solves * GthFactors.WorkToSolve(order));

    private static double ByIteration(RateMatrix matrix, double solves) =>
        IterationPenalty * solves * IterativeSolver.WorkToSolve(matrix);

    private GthFactors Factorise()
    {
        if (order.Entries > MaxEntries)
            throw new OverBudgetException(BudgetKind.States);
        work.Spend(GthFactors.WorkToFactorise(order));
        return new(order, matrix, removal);
    }

    private void Solve(Span<double> x, bool transposed)
    {
        double[]? kept = method is IterativeSolver ? x.ToArray() : null;
        try
        {
            work.Spend(method.SolveWork);
            if (transposed)
                method.Expectation(x);
            else
                method.Occupation(x);
        }
        catch (OverBudgetException stop) when (stop.Kind == BudgetKind.Precision && kept is not null)
        {
            method = Factorise();
            kept.CopyTo(x);
            Solve(x, transposed);
        }
    }
}
