namespace Hme.Actors.Stepping;

/// <summary>How fast each shard computes, from its reports. Workers differ in their threads, their processors and what else runs on them, and the slowest sets the pace.</summary>
internal sealed class Speeds(int shards)
{
    /// <summary>A shorter round is mostly messages, and says nothing of speed.</summary>
    private const double ShortestRound = 0.005;

    /// <summary>Earlier rounds fade over about this many seconds of work, and this much is needed before a speed is believed.</summary>
    private const double Memory = 2;

    /// <summary>The share of its memory that a worker is given while others have room.</summary>
    private const double Fullest = 0.7;

    private readonly (double States, double Seconds, long Room)[] records = new (double, double, long)[shards];

    public void Record(ShardReport report, int stages)
    {
        ref var record = ref records[report.Index];
        record.Room = Math.Max(1, report.Room);
        if (report.Seconds < ShortestRound || stages == 0)
            return;
        double kept = Math.Exp(-report.Seconds / Memory);
        (record.States, record.Seconds) = ((kept * record.States) + ((double)report.States * stages), (kept * record.Seconds) + report.Seconds);
    }

    /// <summary>The share of a window that each shard should hold: equal ones until all speeds are known, and no more than a worker has room for.</summary>
    public double[] Shares(long states)
    {
        bool known = Array.TrueForAll(records, record => record.Seconds > Memory / 4);
        double[] shares = Array.ConvertAll(records, record => known ? record.States / record.Seconds : 1);
        double fullest = Math.Max(Fullest, states / records.Sum(record => (double)record.Room)), left = 1, speed = shares.Sum();

        // The workers that fill up first come first, and leave the rest to the others.
        foreach (int shard in Enumerable.Range(0, shards).OrderBy(shard => records[shard].Room / shares[shard]).ToList())
        {
            double fair = left * shares[shard] / speed;
            speed -= shares[shard];
            left -= shares[shard] = known ? Math.Min(fair, fullest * records[shard].Room / states) : fair;
        }
        return shares;
    }
}
