namespace Hme.Actors.Stepping;

/// <summary>How fast each shard computes, from its reports. Workers differ in their threads, their processors and what else runs on them, and the slowest sets the pace.</summary>
internal sealed class Speeds(int shards)
{
    /// <summary>A shorter round is mostly messages, and says nothing of speed.</summary>
    private const double ShortestRound = 0.005;

    /// <summary>Earlier rounds fade over about this many seconds of work, and this much is needed before a speed is believed.</summary>
    private const double Memory = 2;

    /// <summary>The share of its memory that a fast worker may be given.</summary>
    private const double Fullest = 0.7;

    private readonly (double States, double Seconds, long Room)[] records = new (double, double, long)[shards];

    public void Record(ShardReport report, int stages)
    {
        ref var record = ref records[report.Index];
        record.Room = report.Room;
        if (report.Seconds < ShortestRound || stages == 0)
            return;
        double kept = Math.Exp(-report.Seconds / Memory);
        (record.States, record.Seconds) = ((kept * record.States) + ((double)report.States * stages), (kept * record.Seconds) + report.Seconds);
    }

    /// <summary>The share of a window that each shard should hold: equal ones until all speeds are known, or where the fast workers would run out of memory.</summary>
    public double[] Shares(long states)
    {
        double total = records.Sum(record => record.States / record.Seconds);
        double[] shares = Array.ConvertAll(records, record => record.States / record.Seconds / total);
        bool bySpeed = records.Index().All(shard => shard.Item.Seconds > Memory / 4 && shares[shard.Index] * states < Fullest * shard.Item.Room);
        return bySpeed ? shares : Array.ConvertAll(records, _ => 1.0 / shards);
    }
}
