using Hme.Numerics.Model;
using Hme.Numerics.Partitioning;
using Hme.Numerics.Refinement;

namespace Hme.Numerics.Fitting;

/// <summary>A network with slots for all that a fit changes: the free parameters first, then conditions and values before the start.</summary>
internal sealed class FitModel
{
    /// <summary>Each state carries a derivative for each parameter, and is solved hundreds of times.</summary>
    private const long DefaultMaxStates = 1_000_000;

    /// <summary>Each observed species is one bit of a mask.</summary>
    private const int MaxObserved = 60;

    private readonly ReactionNetwork network;
    private readonly string[] names;

    /// <exception cref="ModelException">The model, a name or a bound cannot be used.</exception>
    public FitModel(ReactionNetwork loaded, FitSettings settings, SolveOptions options)
    {
        Settings = settings;
        Options = options;
        names = Array.ConvertAll(settings.Free, parameter => parameter.Name);
        foreach (var (name, lower, upper) in settings.Free)
        {
            Problem.Require(
                lower > 0 && upper > lower && double.IsFinite(upper),
                $"The bounds of {Wording.Quote(name)} must be positive and ascending, as in {name}=0.01:100, since its logarithm is fitted."
            );
            Problem.Require(
                !settings.Conditions.Contains(name),
                $"{Wording.Quote(name)} is both free and given by --condition. Keep one."
            );
            Problem.Require(
                loaded.IndexOf(name) < 0,
                $"--free names the species {Wording.Quote(name)}, and a whole count cannot be fitted. Compare a few values with --set."
            );
        }
        Problem.Require(settings.Capture is > 0 and <= 1, "--capture is a probability above 0, and at most 1.");
        Problem.Require(
            settings.Observed.Length <= MaxObserved,
            $"At most {MaxObserved} species can be observed together."
        );
        network = loaded.WithFree([.. names.Union(settings.Conditions).Union(options.Before?.Keys ?? [])]);
        KeepsStates =
            Array.TrueForAll(network.Free[..names.Length], parameter => parameter.ActsThroughLaws)
            && !network.HasRateRules;
        Initial =
        [
            .. settings.Free.Select(
                (parameter, k) => Math.Clamp(network.Free[k].Value, parameter.Lower, parameter.Upper)
            ),
        ];
    }

    public FitSettings Settings { get; }

    public SolveOptions Options { get; }

    /// <summary>The model's own values, within the bounds.</summary>
    public double[] Initial { get; }

    /// <summary>Whether the free parameters change only the rates. Then one state set serves all their values, and the sensitivity equations hold.</summary>
    public bool KeepsStates { get; }

    public bool IsPreEquilibrated => Options.PreEquilibrate || Options.Before is not null;

    public long MaxStates => Options.MaxStates ?? DefaultMaxStates;

    public FreeParameter[] Slots(double[] values) =>
        [.. values.Select((value, k) => new FreeParameter(names[k], value, true))];

    public bool IsSetBefore(int slot) => Options.Before?.ContainsKey(names[slot]) ?? false;

    /// <summary>Refuses times or a model that the exact equation cannot serve.</summary>
    public void Check(CellGroup group)
    {
        foreach (var alike in group.ByCondition())
        {
            var options = new SolveOptions { Species = Settings.Observed, Start = Options.Start };
            var whole = Solver.Validate(
                WithValues(Initial, alike[0].Condition, null),
                Array.ConvertAll(alike, sample => sample.Time),
                options
            );
            var part = new Subnetwork(whole.Network, whole.Reported).Network;
            Problem.Require(
                ExactEquation.Applies(part),
                $"A fit needs the exact master equation, which cannot follow this model: {EventParameters.Obstacle(part) ?? "a trigger reads both the time and counts"}."
            );
        }
    }

    /// <summary>The part of the network that feeds the observed species, with these values.</summary>
    public Problem ProblemAt(double[] values, double[] condition, double[] times)
    {
        var whole = new Problem(WithValues(values, condition, null), times, Settings.Observed, null, Options.Start);
        var part = new Subnetwork(whole.Network, whole.Reported);
        var reduced = part.Network;
        return ReferenceEquals(reduced, whole.Network) ? whole : whole.With(reduced, start: part.Restrict(whole.Start));
    }

    public ReactionNetwork RestingAt(double[] values, double[] condition, Problem problem)
    {
        var resting = PreEquilibration.Resting(
            Options.Before is null ? problem.Network : WithValues(values, condition, Options.Before),
            null
        );
        int[] followed = new Subnetwork(problem.Network, problem.Reported).Species;
        return new Subnetwork(resting, Array.ConvertAll(followed, i => resting.Species[i].Name)).Network;
    }

    private ReactionNetwork WithValues(double[] values, double[] condition, IReadOnlyDictionary<string, double>? before)
    {
        var given = new Dictionary<string, double>();
        for (int k = 0; k < names.Length; k++)
            given[names[k]] = values[k];
        for (int k = 0; k < condition.Length; k++)
            given[Settings.Conditions[k]] = condition[k];
        foreach (var (name, value) in before ?? new Dictionary<string, double>())
            given[name] = value;
        return network.WithValues(given);
    }
}
