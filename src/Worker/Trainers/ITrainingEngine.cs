using EegSearch.Protos;
using EegSearch.Shared.Datasets;
using EegSearch.Training;

namespace EegSearch.Worker.Trainers;

/// <summary>
/// Runs trials inside a trainer process. Tests substitute an engine that crashes and hangs on request.
/// </summary>
internal interface ITrainingEngine
{
    Ready Open(Setup setup);

    /// <summary>
    /// Makes the first trial quicker. It stops as soon as a job is waiting, and may throw to do so.
    /// </summary>
    void WarmUp(Func<bool> jobWaiting);

    /// <summary>Returns null when the observer stopped the trial at a checkpoint.</summary>
    TrialOutput? Run(TrialSpec spec, MappedDataset dataset, byte[]? checkpoint, ITrialObserver observer);

    /// <summary>Gives memory back between trials.</summary>
    void ReleaseMemory();

    bool IsOutOfMemory(Exception failure);
}
