using EegSearch.Worker.Trainers;
using static EegSearch.Protos.AbandonRequest.Types;

namespace EegSearch.Worker.Slots;

/// <summary>
/// How an attempt ended on this worker: with a result, or else with a reason to abandon it.
/// </summary>
internal sealed record AttemptOutcome(
    Finished? Finished,
    Reason Reason = Reason.Unspecified,
    string Error = ""
)
{
    public static AttemptOutcome Released { get; } = new(null, Reason.Released);

    public static AttemptOutcome Failed(string error) => new(null, Reason.Failed, error);

    public static AttemptOutcome WorkerFault(string error) => new(null, Reason.WorkerFault, error);

    public static AttemptOutcome Of(Report last) =>
        last switch
        {
            { Finished: { } finished } => new(finished),
            { Failure.Cause: Failure.Types.Cause.OutOfMemory } => new(
                null,
                Reason.OutOfMemory,
                last.Failure.Error
            ),
            { Failure.Cause: Failure.Types.Cause.Killed } => WorkerFault(last.Failure.Error),
            { Failure: { } failure } => Failed(failure.Error),
            _ => Released,
        };
}
