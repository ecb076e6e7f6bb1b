using Microsoft.Extensions.Logging;

namespace EegSearch.Worker.Telemetry;

internal static partial class WorkerLog
{
    private const string Where = "Search {Search} trial {Trial} attempt {Attempt}";

    [LoggerMessage(LogLevel.Information, "Worker {Worker} serves {Server} with {Layout}")]
    public static partial void Serving(
        this ILogger log,
        string worker,
        string server,
        Devices.SlotLayout layout
    );

    [LoggerMessage(LogLevel.Information, "Metrics and probes are at {Address}")]
    public static partial void Listening(this ILogger log, Uri address);

    [LoggerMessage(LogLevel.Warning, "{Warning}")]
    public static partial void LayoutWarning(this ILogger log, string warning);

    [LoggerMessage(LogLevel.Information, "Stopping; {Busy} running trials are handed back")]
    public static partial void Stopping(this ILogger log, int busy);

    [LoggerMessage(LogLevel.Information, "Fetched dataset {Dataset} ({Bytes} bytes)")]
    public static partial void DatasetFetched(this ILogger log, string dataset, long bytes);

    [LoggerMessage(LogLevel.Warning, "The cached copy of dataset {Dataset} is damaged, and is fetched again")]
    public static partial void DatasetDamaged(this ILogger log, string dataset);

    [LoggerMessage(LogLevel.Information, Where + " started (resumed: {Resumed}, exclusive: {Exclusive})")]
    public static partial void AttemptStarted(
        this ILogger log,
        string search,
        long trial,
        long attempt,
        bool resumed,
        bool exclusive
    );

    [LoggerMessage(LogLevel.Information, Where + " finished at epoch {Epochs} after {Seconds} s")]
    public static partial void AttemptFinished(
        this ILogger log,
        string search,
        long trial,
        long attempt,
        int epochs,
        double seconds
    );

    [LoggerMessage(LogLevel.Warning, Where + " failed: {Error}")]
    public static partial void AttemptFailed(
        this ILogger log,
        string search,
        long trial,
        long attempt,
        string error
    );

    [LoggerMessage(LogLevel.Information, Where + " was handed back")]
    public static partial void AttemptReleased(this ILogger log, string search, long trial, long attempt);

    [LoggerMessage(LogLevel.Information, Where + " is dropped: it was cancelled, or its lease ran out")]
    public static partial void AttemptStale(this ILogger log, string search, long trial, long attempt);

    [LoggerMessage(
        LogLevel.Warning,
        Where + " could not be handed back; it is queued again when its lease runs out"
    )]
    public static partial void AttemptUndelivered(this ILogger log, string search, long trial, long attempt);

    [LoggerMessage(LogLevel.Information, Where + " saved a checkpoint at epoch {Epoch}")]
    public static partial void CheckpointSaved(
        this ILogger log,
        string search,
        long trial,
        long attempt,
        int epoch
    );

    [LoggerMessage(LogLevel.Warning, Where + " trains on without its checkpoint being saved: {Problem}")]
    public static partial void CheckpointRefused(
        this ILogger log,
        string search,
        long trial,
        long attempt,
        string problem
    );

    [LoggerMessage(
        LogLevel.Warning,
        Where + " trains from the start, as its checkpoint is unusable: {Problem}"
    )]
    public static partial void CheckpointUnusable(
        this ILogger log,
        string search,
        long trial,
        long attempt,
        string problem
    );
}
