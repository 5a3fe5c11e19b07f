using Hme.Actors.Halos;
using Hme.Numerics.Engine;
using Hme.Numerics.Integration;

namespace Hme.Actors.Stepping;

/// <summary>Takes one block through the stages of a round as its halos come, in any order. A late or repeated halo is dropped.</summary>
internal sealed class StageRunner
{
    private readonly PriorityQueue<Halo, (long Round, int Stage)> early = new();
    private readonly HashSet<GridIndex> awaited = [];
    private Block? block;
    private Round? round;

    /// <summary>The last stage run, whose halos are awaited.</summary>
    private int stage;

    /// <summary>Whether every stage has run and has its halos, so that the block can finish.</summary>
    public bool IsComplete => round is not null && awaited.Count == 0 && stage == round.Stages - 1;

    public void Start(Block begun, Round open) => (block, round, stage) = (begun, open, -1);

    public void Accept(Halo halo)
    {
        if (round is null || halo.Round > round.Number || (halo.Round == round.Number && halo.Stage > stage))
        {
            early.Enqueue(halo, (halo.Round, halo.Stage));
        }
        else if (halo.Round == round.Number && halo.Stage == stage && awaited.Remove(halo.Source))
        {
            block!.Receive(halo.Source, stage, halo.Values.Span);
            halo.Release?.Invoke();
        }
    }

    /// <summary>Runs the next stage if its halos are in.</summary>
    public bool TryStage(out int ran)
    {
        ran = stage + 1;
        if (round is null || awaited.Count > 0 || IsComplete)
            return false;
        block!.RunStage(++stage);

        for (int i = 0; i < block.Sources.Count; i++)
            awaited.Add(block.Sources[i]);
        while (early.TryPeek(out _, out var key) && key.CompareTo((round.Number, stage)) <= 0)
            Accept(early.Dequeue());
        return true;
    }

    public RoundReport Finish()
    {
        round = null;
        return block!.Finish();
    }
}
