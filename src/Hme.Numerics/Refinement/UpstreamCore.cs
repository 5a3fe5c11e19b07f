using Hme.Numerics.Direct;
using Hme.Numerics.Partitioning;
using Hme.Numerics.Sparse;

namespace Hme.Numerics.Refinement;

/// <summary>The largest part of a network that nothing else feeds back into and whose exact equation is small.</summary>
internal sealed class UpstreamCore
{
    /// <summary>Its states become a start, and often the slow states, of the whole.</summary>
    private const double MaxStates = 5_000;

    private const double Seconds = 5;

    /// <summary>The share of the tolerance that its distribution may be off by.</summary>
    private const double Share = 0.05;

    private readonly SolveContext context;
    private readonly Subnetwork part;
    private readonly StateSet states;

    public UpstreamCore(SolveContext context)
    {
        this.context = context;
        var network = context.Network;
        part = new(network, []);
        var candidates = Array.ConvertAll(context.Part.Species, i => new Subnetwork(
            network,
            [network.Species[i].Name]
        ));
        foreach (var candidate in candidates.OrderBy(own => own.Size))
        {
            var wider = new Subnetwork(network, [.. part.Names, .. candidate.Names]);
            if (
                wider.Species.Length < context.Part.Species.Length
                && context.MeanField.StatesOf(wider.Species) <= MaxStates
            )
                part = wider;
        }
        states = new(part.Network, (long)(100 * MaxStates), context.Meter(Seconds));
    }

    public bool[] Holds => part.Holds;

    public int[] Species => part.Species;

    public string[] Names => Array.ConvertAll(Species, context.NameOf);

    /// <summary>A start table that ties its species to others cannot be taken apart.</summary>
    public bool IsSeparable => Species.Length == 0 || Array.TrueForAll(context.Problem.Start.TableSpecies, IsInCore);

    /// <summary>A start of the whole network in which the core is as it will be at a time, and the rest as at time 0.</summary>
    /// <exception cref="OverBudgetException">The core is larger than predicted.</exception>
    public (StartDistribution Start, double Error) At(double time)
    {
        var whole = context.Problem.Start;
        if (Species.Length == 0)
            return (whole, 0);
        var network = states.Network;
        var accuracy = DirectAccuracy.For(Share * context.Options.Tolerance);
        var vector = StateVector.Start(states, part.Restrict(whole), blocks: 1);
        if (double.IsInfinity(time))
            vector = new Stationary(states, network, Laws.Of(network), accuracy).Run(vector);
        else
            new Transient(states, network, Laws.Of(network), accuracy).Run(vector, [time], (_, reached) =>
                vector = reached
            );
        var (core, error) = StateSummaries.AsStart(states, vector, Species, accuracy.Loss);
        var rest = whole.Of(name => !IsInCore(name));
        return (
            new(core.TableSpecies, core.States, core.Probabilities, rest.PoissonSpecies, rest.PoissonMeans),
            error + accuracy.Steps
        );
    }

    private bool IsInCore(string name) => Holds[context.Network.IndexOf(name)];
}
