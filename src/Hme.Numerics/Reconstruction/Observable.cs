using Hme.Numerics.Integration;
using Hme.Numerics.Model;
using Hme.Numerics.Partitioning;

namespace Hme.Numerics.Reconstruction;

/// <summary>Something that is reported: a linear quantity, or a rule's formula in slow species and time. Its moments are summed in its unit.</summary>
internal sealed record Observable(string Name, Affine? Linear, Expr? Formula, double Unit = 1)
{
    public bool IsFast => Linear is { IsFast: true };

    public static Observable Of(Job job, string name)
    {
        if (Array.IndexOf(job.Partition.Names, name) is >= 0 and var count)
            return new(name, job.Partition.Counts[count], null);
        var amount = Array.Find(job.Plan.Network.Derived, d => d.Name == name)?.Amount
            ?? throw new ModelException($"'{name}' is not a species of the model.");
        double unit = Counts.UnitOf(amount, job.Plan.Network);
        return Affine.IsLinear(amount)
            ? new(name, Affine.Of(amount, job.Partition), null, unit)
            : new(name, null, amount, unit);
    }

    /// <summary>Its value in a slow state, with the fast variables at the round's reference point.</summary>
    public double At(Job job, ReadOnlySpan<int> label, Round round, double[] counts)
    {
        if (Linear is not null)
            return Linear.At(label, round.Reference);
        job.Partition.CountsAt(label, counts);
        return Formula!.Evaluate(counts, round.Time);
    }
}
