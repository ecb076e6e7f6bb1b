using EegSearch.Kernels.Engines;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Steps;
using EegSearch.Training.Formats;
using EegSearch.Training.Steps;

namespace EegSearch.Training.Networks;

/// <summary>A network for one shape of example, whichever way it is written. It holds no weights: an engine does.</summary>
internal abstract class Network(Settings settings)
{
    public abstract WeightLayout Layout { get; }

    protected Settings Settings { get; } = settings;

    /// <summary>The first weights, in the order of <see cref="Layout"/>. They depend on the seed alone.</summary>
    public abstract float[] Initialize(ulong seed);

    /// <summary>The engine is never chosen by timing, or results would not repeat.</summary>
    public virtual string EngineOn(string device) =>
        device == TorchRuntime.Cpu ? EngineNames.LibtorchCpu : EngineNames.LibtorchCuda;

    /// <summary>Starts the engine that <see cref="EngineOn"/> names.</summary>
    public abstract IEngine Start(string device, EngineState state);

    /// <summary>Adds the trained network to a graph, and returns the name of its logits.</summary>
    /// <exception cref="NoOnnxFormException">The network has no ONNX form.</exception>
    public abstract string WriteOnnx(OnnxGraph graph, string examples, NamedArrays weights);

    /// <summary>The layers in order, for people to read.</summary>
    public abstract IReadOnlyList<LayerSummary> Summarize();

    /// <summary>
    /// Each example's class probabilities. Under <c>fine_tune</c>, each subject gets a copy of the engine's
    /// weights that is first trained on their calibration segments. That has one fixed seed, so that a saved
    /// model repeats it.
    /// </summary>
    public float[] Predict(IEngine engine, string device, ExampleSet examples, Action advanced)
    {
        var (epochs, classes) = (Settings.Get(AdaptationParameters.FineTune), examples.Shape.Classes);
        if (epochs == 0 || examples.Calibration is not { } calibration)
        {
            return engine.Predict(examples, advanced);
        }

        var probabilities = new float[examples.Count * classes];
        foreach (
            var own in Enumerable
                .Range(0, examples.Count)
                .GroupBy(example => examples.DomainOf(examples.SegmentOf(example)).Subject)
        )
        {
            using var tuned = Start(device, new EngineState(engine.ReadWeights()));
            var labelled = calibration.Of(own.Key);
            for (var epoch = 1; epoch <= epochs; epoch++)
            {
                tuned.Train(
                    new EpochPlan(labelled, Settings.Get(TrainingParameters.BatchSize), seed: 0, epoch)
                    {
                        HoldsRate = true,
                    },
                    advanced
                );
            }

            foreach (
                var (example, row) in own.Zip(tuned.Predict(examples.Of(own.Key), advanced).Chunk(classes))
            )
            {
                row.CopyTo(probabilities, example * classes);
            }
        }

        return probabilities;
    }

    public virtual IEnumerable<NamedArray> Store(float[] weights) =>
        Layout.Slots.Select(slot => NamedArray.Of(slot.Name, weights.AsSpan(slot.Range), slot.Weight.Shape));

    public float[] Read(NamedArrays stored) =>
        [.. Layout.Slots.SelectMany(slot => stored.Floats(slot.Name, slot.Size))];
}

/// <summary>A layer's name, what it does, the shape of its output for one example, and its trainable parameters.</summary>
internal sealed record LayerSummary(string Name, string Does, IReadOnlyList<int> Output, long Parameters);
