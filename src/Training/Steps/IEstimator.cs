using EegSearch.Kernels.Engines;
using EegSearch.Protos;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Pipelines;
using EegSearch.Shared.Steps;
using EegSearch.Training.Formats;

namespace EegSearch.Training.Steps;

/// <summary>
/// Trains and applies one family of models, such as networks. A model says only what sets it apart in its family.
/// </summary>
internal interface IEstimator
{
    /// <summary>Which engine would train on this device: one of <see cref="EngineNames"/>.</summary>
    string EngineOn(string device, SignalShape example);

    /// <summary>Trains to the last stop. It returns null only if the observer asked it to stop.</summary>
    TrialOutput? Train(Trial trial, string device, byte[]? checkpoint);

    /// <summary>Loads a trained model as a function from examples to their class probabilities, row by row.</summary>
    Func<ExampleSet, float[]> Load(NamedArrays arrays, SignalShape example);

    /// <summary>Adds a trained model to a graph, and returns the name of its logits.</summary>
    /// <exception cref="NoOnnxFormException">The model has no ONNX form.</exception>
    string WriteOnnx(OnnxGraph graph, string examples, NamedArrays arrays, SignalShape example);
}

/// <summary>What an estimator is given to train once.</summary>
internal sealed record Trial(
    TrialSpec Spec,
    Pipeline Pipeline,
    MappedDataset Dataset,
    ITrialObserver Observer
);

internal sealed class NoOnnxFormException(IStep step) : Exception($"{step.Name} has no ONNX form")
{
    public string Step => step.Name;
}
