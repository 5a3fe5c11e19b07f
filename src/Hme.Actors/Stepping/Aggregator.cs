using Akka.Actor;
using Hme.Actors.Protocol;
using Hme.Numerics.Integration;

namespace Hme.Actors.Stepping;

/// <summary>Adds the distributions that the shards' entities fitted at an output time, in the order of the shards.</summary>
internal sealed class Aggregator(int shards) : UntypedActor
{
    private readonly SortedList<int, RoundReport> reports = [];

    protected override void OnReceive(object message)
    {
        var report = (ShardReport)message;
        reports[report.Index] = report.Report;
        if (reports.Count < shards)
            return;
        Context.Parent.Tell(RoundReport.Merge([.. reports.Values]));
        Context.Stop(Self);
    }
}
