namespace EegSearch.Worker.Slots;

/// <summary>The part of a worker's options that its slots read.</summary>
internal sealed record SlotOptions(
    string WorkerName,
    TimeSpan CheckpointInterval,
    TimeSpan HangTimeout,
    bool ExitWhenIdle
)
{
    public bool AllowsTorchScript { get; init; }
}
