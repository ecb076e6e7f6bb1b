using EegSearch.Kernels.Engines;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Steps;
using EegSearch.Training.Formats;
using EegSearch.Training.Steps;

namespace EegSearch.Training.Transforms;

/// <summary>
/// A step that is carried out on the recording, before segments are cut. Its setting chooses which <see
/// cref="SignalVersion"/> the pipeline reads, so nothing is left to do to a segment.
/// </summary>
internal sealed class Preparation(Parameter parameter, string summary, FittedOn fittedOn = FittedOn.Nothing)
    : Transform
{
    public override string Name => parameter.Name;

    public override string Summary => summary;

    public override IReadOnlyList<Parameter> Parameters { get; } = [parameter];

    public override FittedOn FittedOn => fittedOn;

    public override string? Methods(Settings settings) => PreparationParameters.Methods(parameter, settings);

    public override SignalView Apply(SignalView input, TransformContext context) => input;

    // A graph takes prepared segments.
    public override string WriteOnnx(OnnxGraph graph, string input, TransformContext context) => input;
}
