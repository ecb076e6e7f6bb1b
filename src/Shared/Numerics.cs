namespace EegSearch.Shared;

public static class Numerics
{
    /// <summary>
    /// The version of what all steps share: batches, random streams and scores. It is part of every trial's key,
    /// and a worker must have the coordinator's. So it is raised only as a last resort: a change to one step
    /// raises that step's own version, which outdates only the trials that use it.
    /// </summary>
    public const int Version = 1;
}
