using Hme.Numerics.Model;
using Hme.Numerics.Sparse;

namespace Hme.Numerics.Direct;

/// <summary>
/// Skips periods of a forcing once one period leaves the distribution as it was. A Markov chain never moves two
/// distributions apart, so m more periods change it by at most m times as much as the last one did.
/// </summary>
/// <param name="periods">Finds where the network repeats.</param>
/// <param name="timeline">Its switches.</param>
/// <param name="allowedPerTime">The change that may be skipped for each unit of time.</param>
internal sealed class PeriodSkipping(Periods periods, Timeline timeline, double allowedPerTime)
{
    private (StateVector Vector, double StepError)? last;
    private double nextSearch;

    /// <summary>The period that holds now, if any.</summary>
    public Period? Period { get; private set; }

    /// <summary>The time at which the next period ends.</summary>
    public double NextStop { get; private set; } = double.PositiveInfinity;

    /// <summary>Called after each step. Returns the state at the same phase of a later period, or else the one given.</summary>
    /// <param name="vector">The probabilities now.</param>
    /// <param name="now">The time reached.</param>
    /// <param name="stepError">The error of all steps so far.</param>
    /// <param name="output">The next time that must not be passed.</param>
    public (StateVector Vector, double Time, double StepError) Skip(
        StateVector vector,
        double now,
        double stepError,
        double output
    )
    {
        if (Period is null && now >= nextSearch)
            Search(now);
        if (now < NextStop || Period is not var (length, until))
            return (vector, now, stepError);
        double count = Math.Ceiling((Math.Min(output, until) - now) / length) - 1;
        if (last is var (before, errorBefore) && count >= 1)
        {
            double[] change = (double[])before.Widened(vector.Size).Values.Clone();
            Vectors.AddScaled(change, -1, vector.Values);
            double distance = Vectors.SumOfMagnitudes(change) / 2;
            if (distance <= allowedPerTime * length)
            {
                vector = vector with { Values = (double[])vector.Values.Clone() };
                vector.Values[vector.Size] += count * (vector.Lost - before.Lost);
                stepError += count * (distance + stepError - errorBefore);
                now = Math.Min(output, now + (count * length));
            }
        }
        last = (vector, stepError);
        NextStop = now + length;
        if (NextStop > until)
        {
            (Period, last, NextStop) = (null, null, double.PositiveInfinity);
            nextSearch = until;
        }
        return (vector, now, stepError);
    }

    /// <summary>Periods are counted from between two switches, so that rounding cannot move their ends across one.</summary>
    private void Search(double now)
    {
        double next = timeline.NextSwitch(now);
        double start = double.IsFinite(timeline.NextSwitch(next)) ? (now + next) / 2 : now;
        Period = periods.From(start);
        NextStop = Period is null ? double.PositiveInfinity : start;
        nextSearch = Math.Max(next, 1.5 * now);
    }
}
