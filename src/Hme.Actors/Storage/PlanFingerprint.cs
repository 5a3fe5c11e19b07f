using Hme.Actors.Contracts;
using Hme.Actors.Format1;
using Hme.Numerics.Partitioning;

namespace Hme.Actors.Storage;

/// <summary>Ties stored work to the plan that it was done for, by a hash of the plan in each format that can hold it.</summary>
/// <param name="Value">What is stored today.</param>
/// <param name="Format1">What format 1 stored, or null if the plan has a setting that this format lacked.</param>
internal sealed record PlanFingerprint(long Value, long? Format1)
{
    public static PlanFingerprint Of(Plan plan)
    {
        // The default budget follows the memory of the coordinator's node, and changes no step.
        var contract = (plan with { MaxStates = 1 }).ToContract();
        byte[] old = new Format1PlanWriter(contract).Write();
        return new(
            StoredEnvelope.Checksum(StoredEnvelope.Pack(contract)),
            Format1Reader.Holds(old, contract) ? StoredEnvelope.Hash(old) : null
        );
    }

    public bool Matches(long stored) => stored == Value || stored == Format1;
}
