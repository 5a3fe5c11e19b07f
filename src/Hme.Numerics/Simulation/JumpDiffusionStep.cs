using Hme.Numerics.Compilation;
using Hme.Numerics.Model;

namespace Hme.Numerics.Simulation;

/// <summary>
/// One step of the jump-diffusion process in every lane: a step of the fast reactions' Langevin equation, cut short by the
/// next slow jump. Fast propensities are taken at the predicted middle of the step, slow ones at its start.
/// </summary>
internal static class JumpDiffusionStep
{
    /// <summary>In a step of the default length, diffusing reactions turn over at most this share of any species.</summary>
    private const double Turnover = 0.01;

    /// <summary>The fewest steps, when laws drift in time.</summary>
    private const int DriftSteps = 2000;

    public static Tape Write(CompiledSampler sampler)
    {
        var step = new StepTape(sampler);
        var (tape, reactions) = (step.Tape, sampler.Network.Reactions);
        var counts = new TapeNode[step.State.Length];
        for (int i = 0; i < counts.Length; i++)
            counts[i] = i < sampler.Network.Species.Length ? step.State[i].Max(0) : step.State[i];

        var (edges, flows, diffuses) = (
            new TapeNode[reactions.Length + 1],
            new TapeNode[reactions.Length],
            new TapeNode[reactions.Length]
        );
        var turnover = Array.ConvertAll(sampler.Network.Species, _ => tape.Zero);
        edges[0] = tape.Zero;
        for (int j = 0; j < reactions.Length; j++)
        {
            bool? jumps = Jumps(sampler, reactions[j]);
            bool mayDip = reactions[j]
                .Law.Reads(i => Array.Exists(reactions, r => Jumps(sampler, r) != true && r.ChangeOf(i) != 0));
            var rate = step.Propensity(
                j,
                counts,
                step.Time,
                jumps == false ? tape.One : step.Present(reactions[j]),
                mayDip
            );
            var fast = jumps is { } given
                ? tape.Constant(given ? 0 : 1)
                : DiffusionError(sampler, reactions[j], rate, counts).Below(sampler.Options.Threshold);
            (edges[j + 1], flows[j], diffuses[j]) = (edges[j] + rate.Where(!fast), rate.Where(fast), fast);
            foreach (var term in reactions[j].Change)
                turnover[term.Species] += Math.Abs(term.Count) * flows[j];
        }

        bool drifts = Array.Exists(reactions, r => CompiledSampler.DriftsInTime(r.Law));
        var longest = tape.Constant(
            sampler.Options.Step ?? (drifts ? sampler.Problem.End / DriftSteps : double.MaxValue)
        );
        for (int i = 0; i < turnover.Length && sampler.Options.Step is null; i++)
            longest = turnover[i].Is(0)
                ? longest
                : longest.Min(Share(counts[i].Max(1)) * counts[i].Max(1) / turnover[i].Abs());
        var (horizon, wait) = (
            step.Input(CompiledSampler.Horizon),
            step.Input(CompiledSampler.Exponential) / edges[^1].Abs()
        );
        var arrival = step.Time + wait.Min(longest);
        var early = horizon.Above(arrival);
        var time = tape.Make(Op.If, step.Faulty, step.Time, tape.Make(Op.If, early, arrival, horizon));
        var pick = tape.Make(
            Op.If,
            early & longest.Above(wait),
            step.Input(CompiledSampler.Uniform) * edges[^1],
            tape.Constant(double.PositiveInfinity)
        );
        var (half, middle) = (0.5 * (time - step.Time), (TapeNode[])counts.Clone());
        for (int j = 0; j < reactions.Length; j++)
        {
            foreach (var term in reactions[j].Change)
                middle[term.Species] += term.Count * flows[j] * half;
        }
        for (int i = 0; i < turnover.Length; i++)
            middle[i] = middle[i].Max(0);
        for (int j = 0; j < reactions.Length; j++)
        {
            var law = step.Evaluate(reactions[j].Law, middle, step.Time + half);
            var mean = 2 * half * law.Where(diffuses[j] & law.Above(0));
            step.Fire(
                j,
                mean
                    + (mean.Sqrt() * step.Input(sampler.Normals + j))
                    + tape.One.Where(!edges[j].Above(pick) & edges[j + 1].Above(pick))
            );
        }
        return step.Finish(time, early);
    }

    /// <summary>The midpoint rule errs by the square of the share, and that must stay well under the noise of 1 / √count.</summary>
    private static TapeNode Share(TapeNode count) => (0.3 / count.Sqrt().Sqrt()).Min(count.Tape.Constant(Turnover));

    /// <summary>Whether a fixed partition makes the reaction jump; null if the partition follows the path.</summary>
    private static bool? Jumps(CompiledSampler sampler, Reaction reaction) =>
        sampler.Options.Slow is not { } slow
            ? null
            : Array.Exists(sampler.Problem.SlowNames(slow), name =>
                sampler.Network.IndexOf(name) is >= 0 and var species
                    ? reaction.ChangeOf(species) != 0
                    : name == reaction.Name
            );

    /// <summary>
    /// The leading term of the pathwise bound of Ganguly, Altıntan and Koeppl (2015), log N^ρ / N^m, read off the current
    /// state: N^ρ is the number of firings over the run, and 1 / N^m the size of one firing relative to the counts.
    /// </summary>
    private static TapeNode DiffusionError(CompiledSampler sampler, Reaction reaction, TapeNode rate, TapeNode[] counts)
    {
        var size = rate.Tape.Zero;
        foreach (var term in reaction.Change)
            size += Math.Abs(term.Count) / counts[term.Species].Max(1e-9);
        return size * rate.Tape.Make(Op.Log, (sampler.Problem.End * rate) + Math.E);
    }
}
