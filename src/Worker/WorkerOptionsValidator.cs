using Microsoft.Extensions.Options;

namespace EegSearch.Worker;

/// <summary>Reports every invalid option at once, before any trainer starts.</summary>
internal sealed class WorkerOptionsValidator : IValidateOptions<WorkerOptions>
{
    // .NET's timers cannot wait for 50 days or more.
    private const int MaxStopGraceDays = 49;

    public ValidateOptionsResult Validate(string? name, WorkerOptions options)
    {
        var errors = new List<string>();
        Require(options.Slots is null or >= 1, "Slots must be at least 1, or null.");
        Require(options.Threads >= 1, "Threads must be at least 1.");
        Require(options.Device.Gpu is null or >= 0, "Device must not name a negative GPU.");
        Require(!string.IsNullOrEmpty(options.CacheFolder), "CacheFolder must name a folder.");
        Require(options.CacheBytes >= 0, "CacheBytes must not be negative.");
        Require(options.CheckpointInterval >= TimeSpan.Zero, "CheckpointInterval must not be negative.");
        Require(options.HangTimeout > TimeSpan.Zero, "HangTimeout must be positive.");
        Require(
            options.StopGrace.TotalDays is >= 0 and <= MaxStopGraceDays,
            $"StopGrace must be from 0 to {MaxStopGraceDays} days."
        );
        return errors.Count == 0 ? ValidateOptionsResult.Success : ValidateOptionsResult.Fail(errors);

        void Require(bool valid, string error)
        {
            if (!valid)
            {
                errors.Add(error);
            }
        }
    }
}
