namespace Hme.Numerics.Sparse;

/// <summary>
/// Counts work in nominal nanoseconds of one core. Choices rest on this count and never on a clock, so that a run can be
/// repeated.
/// </summary>
internal sealed class WorkMeter(CancellationToken cancellation)
{
    public const double PerSecond = 1e9;

    public double Spent { get; private set; }

    public double Limit { get; set; } = double.PositiveInfinity;

    /// <summary>The user's time limit. Past it no work is allowed, so that the caller gives the best answer that it has.</summary>
    public CancellationToken Deadline { get; init; }

    /// <summary>Counts work that is about to be done. Work that is refused is not counted.</summary>
    /// <exception cref="OverBudgetException">It would pass the limit.</exception>
    public void Spend(double work)
    {
        cancellation.ThrowIfCancellationRequested();
        Require(work);
        Spent += work;
    }

    /// <summary>Gives up before work that cannot be finished is begun.</summary>
    public void Require(double work)
    {
        if (Spent + work > Limit || Deadline.IsCancellationRequested)
            throw new OverBudgetException(BudgetKind.Work);
    }
}

/// <summary>What ran out.</summary>
internal enum BudgetKind
{
    Work,
    States,

    /// <summary>The range or the digits of a double, or an iteration that did not converge.</summary>
    Precision,
}

/// <summary>Ends a direct solve that cannot be finished within its limits. The caller may turn to another method.</summary>
internal sealed class OverBudgetException(BudgetKind kind) : Exception
{
    public BudgetKind Kind { get; } = kind;
}
