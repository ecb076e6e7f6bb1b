namespace EegSearch.Shared;

public static class Numerics
{
    /// <summary>
    /// Raise this with any change that alters a trial's numbers. It is part of every trial's key, and a coordinator
    /// gives no work to a worker with another.
    /// </summary>
    public const int Version = 1;
}
