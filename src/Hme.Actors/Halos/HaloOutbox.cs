namespace Hme.Actors.Halos;

/// <summary>
/// Bundles the halos that a shard's blocks send to each other shard in one round. A stage's bundle leaves when it is
/// full or when its last halo is in. Waiting for that cannot deadlock, since no halo depends on one of its own stage.
/// </summary>
internal sealed class HaloOutbox(int blocks, Action<int, IReadOnlyList<Halo>> send)
{
    /// <summary>A bundle of this many bytes is worth a call to the system, and still stays in the cache.</summary>
    public const int Capacity = 250_000;

    private const int HaloOverhead = 64;

    private readonly Lock gate = new();
    private readonly Dictionary<int, int> links = [];
    private readonly Dictionary<(int Shard, int Stage), Filling> bundles = [];
    private int undeclared = blocks;

    /// <summary>Each block tells, once, the shard of each of its targets on other nodes.</summary>
    public void Declare(IEnumerable<int> shards)
    {
        lock (gate)
        {
            foreach (int shard in shards)
                links[shard] = links.GetValueOrDefault(shard) + 1;
            if (--undeclared > 0)
                return;
            foreach (var (key, bundle) in bundles)
                SendIfComplete(key, bundle);
        }
    }

    public void Add(int shard, Halo halo)
    {
        int bytes = HaloOverhead + (sizeof(double) * halo.Values.Length);
        lock (gate)
        {
            if (!bundles.TryGetValue((shard, halo.Stage), out var bundle))
                bundles[(shard, halo.Stage)] = bundle = new();
            if (bundle.Bytes + bytes > Capacity && bundle.Waiting.Count > 0)
                Send(shard, bundle);
            bundle.Waiting.Add(halo);
            bundle.Bytes += bytes;
            bundle.Added++;
            SendIfComplete((shard, halo.Stage), bundle);
        }
    }

    private void SendIfComplete((int Shard, int Stage) key, Filling bundle)
    {
        if (undeclared == 0 && bundle.Added == links[key.Shard])
        {
            Send(key.Shard, bundle);
            bundles.Remove(key);
        }
    }

    private void Send(int shard, Filling bundle)
    {
        send(shard, bundle.Waiting);
        bundle.Waiting.Clear();
        bundle.Bytes = 0;
    }

    private sealed class Filling
    {
        public List<Halo> Waiting { get; } = [];

        public int Bytes { get; set; }

        public int Added { get; set; }
    }
}
