using Hme.Actors.Contracts;

namespace Hme.Actors.Jobs;

/// <summary>Decides whether a job goes on after a failure. Only repeated failure without an advance in between ends it.</summary>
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
    public void Record(JobFailure failure)
    {
        switch (failure.Kind)
        {
            case FailureKind.BadInput:
                throw new ModelException(failure.Cause);
            case FailureKind.Fatal or FailureKind.NoRoom:
                throw new SolveException(failure.Cause);
            case FailureKind.Error when ++errors >= MostErrors:
            case FailureKind.Lost when ++losses >= MostLosses:
                throw new SolveException(
                    $"The job failed {errors + losses} times without reaching a new checkpoint. The last cause: {failure.Cause}"
                );
        }
    }
}
