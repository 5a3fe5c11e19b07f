using Hme.Numerics.Direct;
using Hme.Numerics.Model;
using Hme.Numerics.Partitioning;
using Hme.Numerics.Refinement;
using Hme.Numerics.Sparse;

namespace Hme.Numerics.Fitting;

/// <summary>Solves the exact equation for the samples of one condition, again and again, on state sets that it keeps.</summary>
internal sealed class ConditionSolver(FitModel model, CellSample[] samples, WorkMeter work)
{
    /// <summary>A rational exponential leaves about this much error in a small probability.</summary>
    private const double RationalNoise = 1e-13;

    private readonly double[] times = Array.ConvertAll(samples, sample => sample.Time);
    private readonly Dictionary<(int Sample, long Mask), Projection> projections = [];
    private StateSet? states;
    private StateSet? restingStates;
    private Expr[] quantities = [];
    private double[] visits = [];
    private double[] restingVisits = [];

    public CellSample[] Samples { get; } = samples;

    /// <summary>Each sample's probabilities, with their derivatives by the logarithms of the first parameters.</summary>
    public StateVector[] Vectors { get; } = new StateVector[samples.Length];

    /// <summary>What a probability may be off by, apart from the probability that was lost.</summary>
    public double Noise { get; private set; }

    public bool HasVaryingRates { get; private set; }

    /// <summary>The steps of the last solve.</summary>
    public long Steps { get; private set; }

    public List<Finding> Findings { get; } = [];

    public int States => (states?.Count ?? 0) + (restingStates?.Count ?? 0);

    /// <summary>Forgets the state sets, which values far from the data may have made large.</summary>
    public void Reset()
    {
        (states, restingStates) = (null, null);
        (visits, restingVisits) = ([], []);
        projections.Clear();
    }

    public void Solve(double[] values, bool withDerivatives, DirectAccuracy accuracy)
    {
        if (!model.KeepsStates)
            Reset();
        var problem = model.ProblemAt(values, Samples[0].Condition, times);
        double[] finite = problem.FiniteTimes;
        var network = EventParameters.Remove(problem.Network, finite is [.., var last] ? last : 0);
        var derivatives = new ParameterDerivatives(withDerivatives ? model.Slots(values) : []);
        states ??= new(network, model.MaxStates, work);
        quantities = Array.ConvertAll(problem.Reported, name => SolveContext.Quantity(network, name));
        Findings.Clear();
        var start = model.IsPreEquilibrated
            ? AtRest(values, problem, derivatives, accuracy)
            : StateVector.Start(states, problem.Start, derivatives.Blocks);
        var laws = derivatives.LawsOf(network);
        if (finite.Length > 0)
        {
            var transient = new Transient(states, network, laws, accuracy);
            transient.Run(start, finite, (k, vector) => Vectors[k] = vector);
            Noise = transient.UsedRational ? RationalNoise : 0;
            HasVaryingRates = laws.ReadTime;
            Steps = transient.Steps;
            transient.Checks.Blocked.ForEach(j => Findings.Add(new BlockedReaction(network, j)));
        }
        if (problem.AsksForLimit)
            Vectors[^1] = Limit(states, network, laws, accuracy, start.AfterEvents(states, null, 0, 0), ref visits);
    }

    /// <summary>A sample's probabilities summed by the species whose bits are set.</summary>
    public Projection Projected(int sample, long mask)
    {
        if (!projections.TryGetValue((sample, mask), out var projection))
        {
            int[] shown = [.. Enumerable.Range(0, quantities.Length).Where(k => ((mask >> k) & 1) != 0)];
            projections[(sample, mask)] = projection = new(states!, quantities, shown, Clock(sample));
        }
        if (!ReferenceEquals(projection.Vector, Vectors[sample]))
            projection.Sum(Vectors[sample]);
        return projection;
    }

    public Distribution Marginal(int sample, int species) =>
        StateSummaries.Marginal(
            states!,
            Vectors[sample],
            model.Settings.Observed[species],
            quantities[species],
            Clock(sample)
        );

    private double Clock(int sample) => double.IsFinite(times[sample]) ? times[sample] : 0;

    private StateVector Limit(
        StateSet own,
        ReactionNetwork network,
        Laws laws,
        DirectAccuracy accuracy,
        StateVector start,
        ref double[] guess
    )
    {
        var stationary = new Stationary(own, network, laws, accuracy) { Visits = guess };
        var limit = stationary.Run(start);
        guess = stationary.Visits;
        stationary.Checks.Blocked.ForEach(j => Findings.Add(new BlockedReaction(network, j)));
        return limit;
    }

    /// <summary>The limit before the start, moved to the state set of the model proper.</summary>
    private StateVector AtRest(
        double[] values,
        Problem problem,
        ParameterDerivatives derivatives,
        DirectAccuracy accuracy
    )
    {
        var network = model.RestingAt(values, Samples[0].Condition, problem);
        restingStates ??= new(network, model.MaxStates, work);
        var laws = derivatives.LawsOf(network);
        for (int k = 0; k < laws.Derivatives.Length; k++)
        {
            if (model.IsSetBefore(k))
                Array.Fill(laws.Derivatives[k], Expr.Zero);
        }
        var start = StateVector.Start(restingStates, problem.Start, derivatives.Blocks);
        var limit = Limit(
            restingStates,
            network,
            laws,
            accuracy with
            {
                Loss = 0.05 * accuracy.Loss,
            },
            start,
            ref restingVisits
        );
        double[] state = states!.Network.InitialState();
        var places = new int[limit.Size];
        for (int i = 0; i < places.Length; i++)
        {
            for (int k = 0; k < network.Species.Length; k++)
                state[k] = network.Species[k].IsBoundary ? state[k] : restingStates[i][k];
            places[i] = limit.Values[i] > 0.01 * accuracy.Loss / places.Length ? states.Add(state, 0) : -1;
        }
        var moved = new StateVector(new double[limit.Blocks * (states.Count + 1)], states.Count);
        for (int block = 0; block < limit.Blocks; block++)
        {
            for (int i = 0; i < places.Length; i++)
                moved.Values[(block * (moved.Size + 1)) + (places[i] < 0 ? moved.Size : places[i])] += limit[block][i];
        }
        moved.Values[moved.Size] += limit.Lost;
        return moved;
    }
}
