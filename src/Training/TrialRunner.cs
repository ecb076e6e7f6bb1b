using EegSearch.Protos;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;
using EegSearch.Training.Classical;
using EegSearch.Training.Networks;

namespace EegSearch.Training;

/// <summary>Trains trials on one device: "cpu" or "cuda:N".</summary>
public sealed class TrialRunner(string device)
{
    /// <summary>Trains to the last of the spec's stops. Null only after <see cref="NextStep.CheckpointAndStop"/>.</summary>
    /// <param name="spec">What to train, and on which segments.</param>
    /// <param name="dataset">The dataset that the spec names.</param>
    /// <param name="checkpoint">
    /// From this trial, or from the end of a shorter one. It changes how long this takes, and nothing else.
    /// </param>
    /// <param name="observer">Hears of every batch and epoch.</param>
    public TrialOutput? Run(
        TrialSpec spec,
        MappedDataset dataset,
        byte[]? checkpoint,
        ITrialObserver observer
    )
    {
        var settings = Settings.FromJson(spec.Settings);
        if (!ModelCatalog.Of(settings).IsNetwork)
        {
            return ClassicalTrainer.Run(spec, dataset, observer);
        }

        using var trainer = new NetworkTrainer(spec, settings, dataset, device, checkpoint);
        return trainer.Run(observer);
    }
}
