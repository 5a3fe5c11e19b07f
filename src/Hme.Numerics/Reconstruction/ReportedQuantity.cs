using Hme.Numerics.Integration;
using Hme.Numerics.Model;
using Hme.Numerics.Partitioning;

namespace Hme.Numerics.Reconstruction;

/// <summary>Something that is reported: a linear quantity, or a rule's formula in slow species and time. Its moments are summed in its unit.</summary>
internal sealed record ReportedQuantity(string Name, LinearForm? Linear, Expr? Formula, double Unit = 1)
{
    public bool IsFast => Linear is { IsFast: true };

    public static ReportedQuantity Of(CompiledPlan compiled, string name)
    {
        if (Array.IndexOf(compiled.Partition.Names, name) is >= 0 and var count)
            return new(name, compiled.Partition.Counts[count], null);
        var amount = Array.Find(compiled.Plan.Network.Derived, d => d.Name == name)?.Amount
            ?? throw new ModelException($"'{name}' is not a species of the model.");
        double unit = Counts.UnitOf(amount, compiled.Plan.Network);
        return LinearForm.IsLinear(amount)
            ? new(name, LinearForm.Of(amount, compiled.Partition), null, unit)
            : new(name, null, amount, unit);
    }

    /// <summary>Its value in a slow state, with the fast variables at the round's reference point.</summary>
    public double At(CompiledPlan compiled, ReadOnlySpan<int> label, Round round, double[] counts)
    {
        if (Linear is not null)
            return Linear.At(label, round.Reference);
        compiled.Partition.CountsAt(label, counts);
        return Formula!.Evaluate(counts, round.Time);
    }
}
