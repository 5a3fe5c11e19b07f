using Hme.Actors.Members;
using Hme.Actors.Protocol;

namespace Hme.Actors.Halos;

/// <summary>
/// A connection of its own for the halos that one shard sends to another. Akka.Remote copies a message several times and
/// passes it through several threads, which for halos cost more than computing them. One thread sends at a time.
/// </summary>
/// <param name="connection">To the other node's gateway; it opens with the first halo.</param>
/// <param name="opening">The request that makes it a line.</param>
/// <param name="broke">Told once why halos are lost from now on.</param>
/// <param name="closing">Ends the line, and a write that waits.</param>
internal sealed class HaloConnection(
    Connection connection,
    OpenHaloConnection opening,
    Action<string> broke,
    CancellationToken closing
)
{
    private const int Attempts = 3;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    private Stream? stream;
    private bool isBroken;

    /// <summary>Returns once the system has the bytes, so the halos' memory may be used again.</summary>
    public void Send(IReadOnlyList<Halo> halos)
    {
        try
        {
            if (!isBroken)
                HaloBundle.Write(stream ??= Open().GetAwaiter().GetResult(), halos);
        }
        catch (Exception failure)
            when (failure is IOException or ClusterException or ObjectDisposedException or OperationCanceledException)
        {
            isBroken = true;
            broke($"halos cannot be sent to the worker at {connection.Address}: {failure.Message}");
        }
    }

    private async Task<Stream> Open()
    {
        for (int attempt = 1; ; attempt++)
        {
            try
            {
                var answer = await connection.Ask(opening, Patience, closing).ConfigureAwait(false);
                var open = connection.Detach();
                if (answer is Refusal refusal)
                {
                    await open.DisposeAsync().ConfigureAwait(false);
                    throw new IOException(refusal.Reason);
                }
                open.WriteTimeout = Attempts * (int)Patience.TotalMilliseconds;
                closing.Register(open.Dispose);
                return open;
            }
            catch (ClusterException) when (attempt < Attempts) { }
        }
    }
}
