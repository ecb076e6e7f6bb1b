using System.Diagnostics;
using System.Numerics.Tensors;
using EegSearch.Kernels.Engines;
using EegSearch.Kernels.Primitives;
using EegSearch.Protos;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Scoring;
using EegSearch.Training.Formats;
using EegSearch.Training.Steps;

namespace EegSearch.Training.Networks;

/// <summary>One trial of a network, epoch by epoch.</summary>
internal sealed class NetworkTrainer : IDisposable
{
    private readonly Trial _trial;
    private readonly TrialSpec _spec;
    private readonly Settings _settings;
    private readonly MappedDataset _dataset;
    private readonly InputPipeline _input;
    private readonly Network _network;
    private readonly ExampleSet _training;
    private readonly ExampleSet? _validation;
    private readonly EpochJudge _judge;
    private readonly TrialResult _result;
    private readonly IEngine _engine;
    private readonly bool _keepsBest;
    private readonly string _device;
    private float[]? _kept;
    private float[]? _averaged;

    public NetworkTrainer(Trial trial, Network network, string device, byte[]? checkpoint)
    {
        var (spec, settings) = (trial.Spec, trial.Pipeline.Settings);
        (_trial, _spec, _settings, _dataset, _network) = (trial, spec, settings, trial.Dataset, network);
        _input = InputPipeline.Fit(trial.Pipeline, _dataset, spec.Fold.Train);
        _training = _input.Training(_dataset, spec.Fold.Train);
        _validation = Examples(spec.Fold.Validation);
        _keepsBest = _validation is not null && settings.Get(TrainingParameters.Keep) != KeepRule.Last;

        var resumed = checkpoint is null ? null : Checkpoint.Read(checkpoint, trial, _network.Layout);
        _result = resumed?.Progress ?? new TrialResult();
        if (network.EngineOn(device) is var engine && !_result.Engines.Contains(engine))
        {
            _result.Engines.Add(engine);
        }

        (_kept, _averaged, _device) = (resumed?.Kept, resumed?.Averaged, device);
        _judge = new EpochJudge(settings);
        foreach (var epoch in _result.Curve)
        {
            _judge.Observe(epoch);
        }

        _engine = _network.Start(device, resumed?.State ?? new EngineState(_network.Initialize(spec.Seed)));
    }

    private bool HasEnded =>
        _result.Curve.Count >= _spec.Stops[^1] || _result.DivergedAt > 0 || _judge.OutOfPatience;

    public TrialOutput? Run(ITrialObserver observer)
    {
        while (!HasEnded)
        {
            var epoch = _result.Curve.Count + 1;
            if (TrainEpoch(epoch, observer) is not { } metrics)
            {
                _result.DivergedAt = epoch;
                break;
            }

            _result.Curve.Add(metrics);
            if (_judge.Observe(metrics) && _keepsBest)
            {
                _kept = _averaged ?? _engine.ReadWeights();
            }

            var next = observer.EpochEnded(metrics);
            if (next != NextStep.Continue)
            {
                observer.Checkpointed(epoch, SaveCheckpoint());
            }

            if (next == NextStep.CheckpointAndStop)
            {
                return null;
            }
        }

        return Finish(observer);
    }

    public void Dispose() => _engine.Dispose();

    private ExampleSet? Examples(Part? part) =>
        part is { Segments.Count: > 0 } ? _input.Scoring(_dataset, part) : null;

    private byte[] SaveCheckpoint() =>
        new Checkpoint(_result, _engine.ReadState(), _kept) { Averaged = _averaged }.Write(_trial);

    private byte[] SaveModel()
    {
        var arrays = new NamedArrays([.. _input.Fitted.All, .. _network.Store(_engine.ReadWeights())]);
        return new ModelFile(_trial.Pipeline, _dataset.Table, arrays).ToBytes();
    }

    // Returns null if the network diverged.
    private EpochMetrics? TrainEpoch(int epoch, ITrialObserver observer)
    {
        var started = Stopwatch.GetTimestamp();
        var plan = new EpochPlan(_training, _settings.Get(TrainingParameters.BatchSize), _spec.Seed, epoch);
        var totals = _engine.Train(plan, observer.Advanced);
        if (!totals.Finite)
        {
            return null;
        }

        Average(epoch);
        var metrics = new EpochMetrics
        {
            Epoch = epoch,
            TrainLoss = totals.Loss / plan.Order.Length,
            TrainAccuracy = (double)totals.Correct / plan.Order.Length,
            Examples = _training.Count,
        };
        if (_validation is not null)
        {
            if (Validate(_validation, observer) is not { } probabilities)
            {
                return null;
            }

            metrics.Validation = Scorer.Score(
                probabilities,
                _spec.Fold.Validation.Labels,
                _validation.Shape.Classes
            );
        }

        metrics.Seconds = Stopwatch.GetElapsedTime(started).TotalSeconds;
        return metrics;
    }

    // Batch norm's running statistics are averaged with the weights.
    private void Average(int epoch)
    {
        var (wanted, epochs) = (
            _settings.Get(TrainingParameters.AverageEpochs),
            _settings.Get(TrainingParameters.Epochs)
        );
        var count = epoch - Math.Max(0, epochs - wanted);
        if (wanted > 1 && count > 0)
        {
            var weights = _engine.ReadWeights();
            TensorPrimitives.Lerp(_averaged ?? weights, weights, 1f / count, weights);
            _averaged = weights;
        }
    }

    // The averaged weights are scored, and training goes on from the last ones.
    private float[]? Validate(ExampleSet validation, ITrialObserver observer)
    {
        if (_averaged is null)
        {
            return Predict(validation, observer);
        }

        var last = _engine.ReadWeights();
        _engine.WriteWeights(_averaged);
        var probabilities = Predict(validation, observer);
        _engine.WriteWeights(last);
        return probabilities;
    }

    private float[]? Predict(ExampleSet examples, ITrialObserver observer)
    {
        var probabilities = examples.Average(_network.Predict(_engine, _device, examples, observer.Advanced));
        return RowMath.AreFinite(probabilities) ? probabilities : null;
    }

    private TrialOutput Finish(ITrialObserver observer)
    {
        var checkpoint = _spec.KeepCheckpoint ? SaveCheckpoint() : null;
        if (_result.DivergedAt > 0)
        {
            return new TrialOutput(_result, null, checkpoint);
        }

        if ((_kept ?? _averaged) is { } weights)
        {
            _engine.WriteWeights(weights);
        }

        if (Examples(_spec.Fold.Test) is { } test)
        {
            var started = Stopwatch.GetTimestamp();
            if (Predict(test, observer) is not { } probabilities)
            {
                _result.DivergedAt = _judge.Kept!.Epoch;
                var finite = _result.Curve.Take(_result.DivergedAt - 1);
                return new TrialOutput(
                    new TrialResult
                    {
                        Curve = { finite },
                        DivergedAt = _result.DivergedAt,
                        Engines = { _result.Engines },
                    },
                    null,
                    checkpoint
                );
            }

            var seconds = Stopwatch.GetElapsedTime(started).TotalSeconds;
            _result.Test = new Predictions
            {
                Probabilities = { probabilities },
                SecondsPerSegment = seconds / test.Segments,
            };
        }

        var model = _spec.KeepModel ? SaveModel() : null;
        return new TrialOutput(_result, model, checkpoint);
    }
}
