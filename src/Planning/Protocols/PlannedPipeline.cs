using System.Collections.Immutable;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Pipelines;
using EegSearch.Shared.Searches;

namespace EegSearch.Coordinator.Protocols;

/// <summary>How to train, but not for how long: what the candidates that share a trial have in common.</summary>
internal sealed class PlannedPipeline(SearchSpec spec, Settings settings)
{
    // A plan may hold 100,000 pipelines, and a dictionary for each would double its memory.
    private ImmutableArray<(string Dataset, DatasetFit Fit)> _fits = [];

    public ModelDefinition Model { get; } = spec.Steps.ModelOf(settings);

    /// <summary>Resolved, and without the length unless each length is a training of its own.</summary>
    public Settings Settings => settings;

    public DatasetFit FitTo(SearchDataset dataset)
    {
        foreach (var known in _fits)
        {
            if (known.Dataset == dataset.Name)
            {
                return known.Fit;
            }
        }

        var fit = FitTo(dataset.Name, dataset.Table);
        ImmutableInterlocked.Update(ref _fits, fits => fits.Add((dataset.Name, fit)));
        return fit;
    }

    private Settings WithFrequencies(string dataset, DatasetTable table)
    {
        if (
            !Model.Parameters.Contains(AdaptationParameters.Frequencies)
            || spec.Datasets.First(entry => entry.Name == dataset).Frequencies is not { } stimuli
        )
        {
            return settings;
        }

        // Under cross-dataset, a class that the others lack has been left out.
        return
            stimuli.Keys.Except(table.Classes).FirstOrDefault() is { } unknown && table.TrainingSegments == 0
            ? throw new InputException(
                $"'frequencies' names '{unknown}', which is not a class. {Spelling.Advise(unknown, table.Classes)}"
            )
            : settings.With(
                AdaptationParameters.Frequencies.Name,
                Value.ListOf(table.Classes.Select(name => (Value)stimuli.GetValueOrDefault(name)))
            );
    }

    private DatasetFit FitTo(string dataset, DatasetTable table)
    {
        try
        {
            var steps = spec.Steps;
            var format = steps.PipelineOf(settings).FormatOf(table);
            var pipeline = steps.PipelineOf(steps.FitTo(WithFrequencies(dataset, table), format.Shape));
            if (Model.Problem(pipeline.Settings, format.Shape) is { } problem)
            {
                return new DatasetFit(problem, settings);
            }

            // Segments' digests do not cover where the event lies, which later steps may read. No step of the
            // first release does, and its keys must still match.
            var needs = Capabilities.NeededBy(pipeline);
            var start = needs.All(Capabilities.OfFirstRelease.Contains) ? null : $" {table.Start}";
            return new DatasetFit(
                null,
                pipeline.Settings.Entries.SequenceEqual(settings.Entries) ? settings : pipeline.Settings
            )
            {
                Key = Split.Hash(
                    $"{pipeline.Settings.ToJson()}{pipeline.Revisions}{start}{pipeline.ContextOf(table)}"
                ),
                Needs = string.Intern(
                    string.Join(
                        ' ',
                        table.Versions is null ? needs : needs.Append(Capabilities.SignalVersions)
                    )
                ),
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
