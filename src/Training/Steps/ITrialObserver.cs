using EegSearch.Protos;

namespace EegSearch.Training;

/// <summary>What the training loop should do now that an epoch has ended.</summary>
public enum NextStep
{
    Continue,
    Checkpoint,
    CheckpointAndStop,
}

/// <summary>Follows a trial, on the training thread.</summary>
public interface ITrialObserver
{
    /// <summary>
    /// Called after every batch or like piece of work, as a sign of life. It may throw to end the trial at once.
    /// </summary>
    void Advanced();

    NextStep EpochEnded(EpochMetrics metrics);

    /// <summary>Receives everything that is needed to carry on exactly after <paramref name="epoch"/>.</summary>
    void Checkpointed(int epoch, byte[] checkpoint);
}

/// <summary>A finished trial, with the model and checkpoint that its spec asked for.</summary>
public sealed record TrialOutput(TrialResult Result, byte[]? Model, byte[]? Checkpoint);
