using System.Collections.Concurrent;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Pipelines;

namespace EegSearch.Coordinator.Protocols;

/// <summary>How to train, but not for how long: what the candidates that share a trial have in common.</summary>
internal sealed class PlannedPipeline(StepCatalog steps, Settings settings)
{
    private readonly ConcurrentDictionary<string, DatasetFit> _fits = new();

    public ModelDefinition Model { get; } = steps.ModelOf(settings);

    /// <summary>Resolved, and without the length unless each length is a training of its own.</summary>
    public Settings Settings => settings;

    public DatasetFit FitTo(SearchDataset dataset) =>
        _fits.GetOrAdd(dataset.Name, (_, table) => FitTo(table), dataset.Table);

    private DatasetFit FitTo(DatasetTable table)
    {
        try
        {
            var format = steps.PipelineOf(settings).FormatOf(table);
            var pipeline = steps.PipelineOf(steps.FitTo(settings, format.Shape));
            if (Model.Problem(pipeline.Settings, format.Shape) is { } problem)
            {
                return new DatasetFit(problem, settings);
            }

            // Segments' digests do not cover where the event lies, which later steps may read. No step of the
            // first release does, and its keys must still match.
            var needs = Capabilities.NeededBy(pipeline);
            var start = needs.All(Capabilities.OfFirstRelease.Contains) ? null : $" {table.Start}";
            return new DatasetFit(null, pipeline.Settings)
            {
                Key = Split.Hash($"{pipeline.Settings.ToJson()}{pipeline.Revisions}{start}"),
                Needs = string.Join(' ', needs),
                Windows = format.Windows,
                Cost = Model.Cost(pipeline.Settings, format.Shape),
            };
        }
        catch (InputException misfit)
        {
            return new DatasetFit(misfit.Message, settings);
        }
    }
}

/// <summary>A pipeline on one dataset.</summary>
/// <param name="Problem">Why the pipeline cannot train on the dataset, or null if it can.</param>
/// <param name="Settings">The settings, capped at what the data allow.</param>
internal sealed record DatasetFit(string? Problem, Settings Settings)
{
    /// <summary>A hash of the steps, their versions and their settings.</summary>
    public string Key { get; init; } = string.Empty;

    /// <inheritdoc cref="PlannedTrial.Needs"/>
    public string Needs { get; init; } = string.Empty;

    /// <summary>How many examples each segment gives.</summary>
    public int Windows { get; init; }

    /// <summary>Roughly how many multiplications one example takes in one epoch.</summary>
    public double Cost { get; init; }
}
