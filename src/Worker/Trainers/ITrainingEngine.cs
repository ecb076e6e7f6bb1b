using EegSearch.Protos;
using EegSearch.Shared.Datasets;
using EegSearch.Training;

namespace EegSearch.Worker.Trainers;

/// <summary>What trains inside a trainer process. Tests put in one that crashes and hangs on request.</summary>
internal interface ITrainingEngine
{
    Ready Open(Setup setup);

    /// <summary>Makes the first trial quicker. It gives way to a job, by throwing if need be.</summary>
    void WarmUp(Func<bool> jobWaiting);

    /// <summary>Null when the observer stopped it at a checkpoint.</summary>
    TrialOutput? Run(TrialSpec spec, MappedDataset dataset, byte[]? checkpoint, ITrialObserver observer);

    /// <summary>Gives memory back between trials.</summary>
    void Tidy();

    bool IsOutOfMemory(Exception failure);
}
