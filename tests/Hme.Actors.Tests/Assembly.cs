// These tests start clusters, and spend half their time waiting for them. More than two at once would starve the heartbeats.
[assembly: CollectionBehavior(MaxParallelThreads = 2)]
