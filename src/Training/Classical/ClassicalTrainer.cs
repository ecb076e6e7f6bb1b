using System.Diagnostics;
using EegSearch.Protos;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Randomness;
using EegSearch.Shared.Scoring;
using EegSearch.Training.Classical.Classifiers;
using EegSearch.Training.Classical.Features;
using EegSearch.Training.Input;
using EegSearch.Training.Saving;

namespace EegSearch.Training.Classical;

/// <summary>One trial of a classical model. It has no checkpoints: an interrupted one starts again.</summary>
internal static class ClassicalTrainer
{
    private static readonly FeatureCache _cache = new(mostBytes: 128 << 20);

    // A slot has its share of the cores, which MathNet would not keep to.
    static ClassicalTrainer() => MathNet.Numerics.Control.UseSingleThread();

    private static TrialOutput Diverged => new(new TrialResult { DivergedAt = 1 }, null, null);

    public static TrialOutput Run(
        TrialSpec spec,
        MappedDataset dataset,
        ITrialObserver observer,
        FeatureCache? cache = null
    )
    {
        var started = Stopwatch.GetTimestamp();
        var settings = SettingsOf(spec, dataset.Table);
        var validation = spec.Fold.Validation ?? new Part();
        var fold = (cache ?? _cache).Get(
            settings,
            dataset,
            spec.Fold.Train,
            validation,
            spec.Seed,
            observer.Advanced
        );
        if (!fold.AreFinite)
        {
            return Diverged;
        }

        if (ModelCatalog.Of(settings) is FbcspLdaDefinition)
        {
            fold = fold.MostInformative(
                settings.Get(FbcspLdaDefinition.FilterPairs),
                settings.Get(FbcspLdaDefinition.Bins),
                settings.Get(FbcspLdaDefinition.Features)
            );
        }

        var result = new TrialResult();
        ClassicalModel? model = null;
        foreach (
            var (stop, classifier) in spec.Stops.Zip(Fit(settings, fold.Training, spec, observer.Advanced))
        )
        {
            model = new ClassicalModel(settings, fold.Filters, classifier);
            if (
                Score(model, fold, fold.Pipeline.Scoring(dataset, validation), validation, observer)
                is not { } metrics
            )
            {
                return Diverged;
            }

            (metrics.Epoch, metrics.Seconds) = (stop, Stopwatch.GetElapsedTime(started).TotalSeconds);
            result.Curve.Add(metrics);
            observer.EpochEnded(metrics);
            started = Stopwatch.GetTimestamp();
        }

        if (spec.Fold.Test is { Segments.Count: > 0 } test)
        {
            var examples = fold.Pipeline.Scoring(dataset, test);
            result.Test = new Predictions
            {
                Probabilities = { examples.Average(model!.Predict(examples, observer.Advanced)) },
            };
            result.Test.SecondsPerSegment =
                Stopwatch.GetElapsedTime(started).TotalSeconds / examples.Segments;
            if (!result.Test.Probabilities.All(float.IsFinite))
            {
                return Diverged;
            }
        }

        var saved = spec.KeepModel
            ? SavedModel.Write(settings, dataset.Table, fold.Pipeline, ClassicalArrays.Of(model!))
            : null;
        return new TrialOutput(result, saved, null);
    }

    private static Settings SettingsOf(TrialSpec spec, DatasetTable table)
    {
        if (spec.Fold?.Train is not { Segments.Count: > 0 })
        {
            throw new InputException("The fold has no segments to train on.");
        }

        var settings = Settings.FromJson(spec.Settings);
        return
            ModelCatalog.Of(settings).Problem(settings, InputLayout.Of(settings, table).Example)
                is { } problem
            ? throw new InputException(problem)
            : settings;
    }

    // A classifier for each stop.
    private static IEnumerable<IClassifier> Fit(
        Settings settings,
        LabelledRows data,
        TrialSpec spec,
        Action advanced
    ) =>
        ModelCatalog.Of(settings) switch
        {
            SvmDefinition =>
            [
                SupportVectorMachine.Fit(
                    data,
                    KernelFunction.For(settings, data.Rows),
                    settings.Get(SvmDefinition.Penalty),
                    advanced
                ),
            ],
            RandomForestDefinition => GrowForest(settings, data, spec, advanced),
            _ => [LinearDiscriminant.Fit(data)],
        };

    private static IEnumerable<IClassifier> GrowForest(
        Settings settings,
        LabelledRows data,
        TrialSpec spec,
        Action advanced
    )
    {
        var grower = new TreeGrower(
            data,
            RandomForestDefinition.FeaturesTried(settings, data.Features),
            settings.Get(RandomForestDefinition.LeafSize)
        );
        var trees = new List<DecisionTree>();
        foreach (var stop in spec.Stops)
        {
            while (trees.Count < stop)
            {
                trees.Add(grower.Grow(SeededRandom.For(spec.Seed, $"tree {trees.Count}")));
                advanced();
            }

            yield return new RandomForest([.. trees]);
        }
    }

    // Null where an output is not finite.
    private static EpochMetrics? Score(
        ClassicalModel model,
        FoldFeatures fold,
        ExampleSet examples,
        Part validation,
        ITrialObserver observer
    )
    {
        var (rows, labels, classes) = fold.Training;
        var onTraining = model.Classify(rows, classes, observer.Advanced);
        var onValidation = examples.Average(model.Classify(fold.Validation, classes, observer.Advanced));
        if (!Rows.AreFinite(onTraining) || !Rows.AreFinite(onValidation))
        {
            return null;
        }

        var training = Scorer.Score(onTraining, labels, classes);
        return new EpochMetrics
        {
            TrainLoss = training.Loss,
            TrainAccuracy = training.Accuracy,
            Examples = rows.Length,
            Validation = examples.Count > 0 ? Scorer.Score(onValidation, validation.Labels, classes) : null,
        };
    }
}
