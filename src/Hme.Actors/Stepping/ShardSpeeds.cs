using Hme.Actors.Contracts;

namespace Hme.Actors.Stepping;

/// <summary>How fast each shard computes, from its reports. Workers differ in their threads, their processors and what else runs on them, and the slowest sets the pace.</summary>
/// <param name="shards">How many there are.</param>
/// <param name="derivativeCost">The operations for one state in one stage.</param>
internal sealed class ShardSpeeds(int shards, double derivativeCost)
{
    /// <summary>A shorter round, or one with fewer operations, is mostly messages. By its time a shard would seem slower the less it holds.</summary>
    private const double ShortestRound = 0.005,
        LeastWork = 3e7;

    /// <summary>Earlier rounds fade over about this many seconds of the job.</summary>
    private const double Memory = 2;

    /// <summary>The seconds of work behind a speed that is believed. No round counts for more, so that one stall moves few blocks.</summary>
    private const double Enough = Memory / 4;

    /// <summary>The share of its memory that a worker is given while others have room.</summary>
    private const double Fullest = 0.7;

    private readonly (double States, double Seconds, long Room)[] records = new (double, double, long)[shards];

    public void Record(ShardReport report, int stages)
    {
        ref var record = ref records[report.Index];
        record.Room = Math.Max(1, report.Room);
        double work = (double)report.States * stages;
        if (report.Seconds < ShortestRound || work * derivativeCost < LeastWork)
            return;
        double weight = Math.Min(report.Seconds, Enough),
            kept = Math.Exp(-weight / Memory / shards);
        foreach (ref var any in records.AsSpan())
            (any.States, any.Seconds) = (kept * any.States, kept * any.Seconds);
        (record.States, record.Seconds) = (record.States + (work * weight / report.Seconds), record.Seconds + weight);
    }

    /// <summary>The share of a window that each shard should hold: by its speed, and no more than its worker has room for.</summary>
    public double[] Shares(long states)
    {
        double[] shares = Believed();
        bool roomIsKnown = Array.TrueForAll(records, record => record.Room > 0);
        double fullest = Math.Max(Fullest, states / records.Sum(record => (double)record.Room)),
            left = 1,
            speed = shares.Sum();

        // The workers that fill up first come first, and leave the rest to the others.
        foreach (
            int shard in Enumerable.Range(0, shards).OrderBy(shard => records[shard].Room / shares[shard]).ToList()
        )
        {
            double fair = left * shares[shard] / speed;
            speed -= shares[shard];
            left -= shares[shard] = roomIsKnown ? Math.Min(fair, fullest * records[shard].Room / states) : fair;
        }
        return shares;
    }

    /// <summary>Where evidence is lacking the mean speed stands in, so a shard that has lost its blocks gets some back and is measured again.</summary>
    private double[] Believed()
    {
        if (Array.TrueForAll(records, record => record.Seconds < Enough))
            return Array.ConvertAll(records, _ => 1.0);
        double mean = records.Sum(record => record.States) / records.Sum(record => record.Seconds);
        return Array.ConvertAll(records, record =>
            (record.States + (mean * Math.Max(0, Enough - record.Seconds))) / Math.Max(Enough, record.Seconds)
        );
    }
}
