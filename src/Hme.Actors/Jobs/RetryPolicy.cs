namespace Hme.Actors.Jobs;

/// <summary>Decides whether a job goes on after a setback. Only repeated failure without an advance in between ends it.</summary>
internal sealed class RetryPolicy
{
    public const int MostErrors = 3;

    /// <summary>Losses are seldom the job's fault, so it gets more tries.</summary>
    public const int MostLosses = 6;

    private int errors;
    private int losses;

    public void Advanced() => (errors, losses) = (0, 0);

    /// <exception cref="SolveException">The job is to end.</exception>
    /// <exception cref="ModelException">The model or an option is at fault.</exception>
    public void Bear(Setback setback)
    {
        switch (setback.Kind)
        {
            case SetbackKind.BadInput:
                throw new ModelException(setback.Cause);
            case SetbackKind.Fatal or SetbackKind.NoRoom:
                throw new SolveException(setback.Cause);
            case SetbackKind.Error when ++errors >= MostErrors:
            case SetbackKind.Lost when ++losses >= MostLosses:
                throw new SolveException(
                    $"The job failed {errors + losses} times without reaching a new checkpoint. The last cause: {setback.Cause}"
                );
        }
    }
}
