using Hme.Actors.Halos;

namespace Hme.Actors.Stepping;

/// <summary>Passes halos from other nodes straight to their entities. Another shard may get its order first, and then they wait here for ours.</summary>
internal sealed class HaloInbox(ShardScope scope)
{
    private readonly Lock gate = new();
    private List<Halo> early = [];
    private ShardRound? round;

    public void Open(ShardRound next)
    {
        lock (gate)
        {
            var waiting = early;
            (round, early) = (next, []);
            waiting.ForEach(Deliver);
        }
    }

    public void Deliver(Halo halo)
    {
        lock (gate)
        {
            if (halo.Round == round?.Round.Number)
                scope.Post(
                    round.Find(halo.Target).Entity
                        ?? throw new InvalidDataException($"block {halo.Target} is not on this shard"),
                    halo
                );
            else
                early.Add(halo);
        }
    }
}
