using Hme.Numerics.Compilation;
using Hme.Numerics.Model;

namespace Hme.Numerics.Simulation;

/// <summary>
/// One step of Gillespie's direct method in every lane, without a branch. A jump that would pass the horizon is dropped,
/// which the waiting time's lack of memory makes exact. A law that drifts in time fires by thinning (Lewis and Shedler).
/// </summary>
internal static class ExactStep
{
    public static Tape Write(CompiledSampler sampler)
    {
        var step = new StepTape(sampler);
        var (tape, reactions) = (step.Tape, sampler.Network.Reactions);
        int ThinnedPlace(int j) => Array.FindIndex(sampler.Thinned, law => ReferenceEquals(law.Reaction, reactions[j]));
        var edges = new TapeNode[reactions.Length + 1];
        edges[0] = tape.Zero;
        for (int j = 0; j < reactions.Length; j++)
        {
            var present = step.Present(reactions[j]);
            int thinned = ThinnedPlace(j);
            edges[j + 1] =
                edges[j]
                + (
                    thinned < 0
                        ? step.Propensity(j, step.State, step.Time, present)
                        : (
                            step.Input(sampler.Bounds + thinned)
                            * step.Evaluate(sampler.Thinned[thinned].Steady, step.State, step.Time).Abs()
                        ).Where(present)
                );
        }

        var (horizon, wasFaulty) = (step.Input(CompiledSampler.Horizon), step.Faulty);
        var arrival = step.Time + (step.Input(CompiledSampler.Exponential) / edges[^1].Abs());
        var early = horizon.Above(arrival);
        var time = tape.Make(Op.If, wasFaulty, step.Time, tape.Make(Op.If, early, arrival, horizon));
        var pick = tape.Make(
            Op.If,
            early,
            step.Input(CompiledSampler.Uniform) * edges[^1],
            tape.Constant(double.PositiveInfinity)
        );
        for (int j = 0; j < reactions.Length; j++)
        {
            var reached = j == 0 ? tape.One : !edges[j].Above(pick);
            var end =
                ThinnedPlace(j) < 0
                    ? edges[j + 1]
                    : edges[j] + step.Propensity(j, step.State, time, step.Present(reactions[j]));
            step.Fire(j, tape.One.Where(reached & end.Above(pick)));
        }
        return step.Finish(time, early);
    }
}
