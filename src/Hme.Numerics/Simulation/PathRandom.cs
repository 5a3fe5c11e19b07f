namespace Hme.Numerics.Simulation;

/// <summary>The numbers for the draws of one path's events. They depend on the seed and the path's own number alone.</summary>
internal sealed class PathRandom : Random
{
    /// <summary>Sets these numbers apart from those that draw the path's start.</summary>
    private const ulong Stream = 0x4452415753;

    private ulong state;

    public void Restart(ulong pathSeed)
    {
        pathSeed ^= Stream;
        state = RandomLanes.Next(ref pathSeed);
    }

    public override double NextDouble() => Sample();

    protected override double Sample() => (RandomLanes.Next(ref state) >> 11) / (double)(1L << 53);
}
