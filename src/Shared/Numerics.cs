namespace EegSearch.Shared;

public static class Numerics
{
    /// <summary>
    /// The version of what all steps share: folds, seeds, batches and scores. It is part of every trial's key.
    /// A change to one step raises that step's own version instead, which outdates only the trials that use it.
    /// </summary>
    public const int Version = 1;
}
