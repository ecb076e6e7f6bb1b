using EegSearch.Shared.Models;
using EegSearch.Shared.Models.Layers;
using EegSearch.Shared.Models.Networks;
using EegSearch.Shared.Pipelines;
using EegSearch.Training.Classical;
using EegSearch.Training.Classical.Models;
using EegSearch.Training.Networks;
using EegSearch.Training.Steps;
using EegSearch.Training.Transforms;

namespace EegSearch.Training;

/// <summary>
/// Every step of this release. A line here is all that search files, <c>models</c>, <c>plan</c>, workers,
/// <c>export</c> and the contract tests need of a new step. Reading the registry does not load libtorch.
/// </summary>
internal static class Registry
{
    public static StepCatalog Steps { get; } =
        new([
            // Transforms, in the order in which they are applied.
            new PickChannels(),
            new Baseline(),
            new Window(),
            new Augment(),
            new Scale(),
            // Networks.
            new EegNet(),
            new Shallow(),
            new Deep(),
            new EegNetFusion(),
            new ConvNet(),
            new ShapeCnn(),
            new Cnn(),
            new Lstm(),
            new CnnRecurrent(Cell.Lstm),
            new CnnRecurrent(Cell.Gru),
            new EegTcNet(),
            // Feature steps, and the classical models that read their features.
            new WaveletEnergyStep(),
            new FilterBankCspStep(),
            new SvmModel(),
            new RandomForestModel(),
            new FbcspLdaModel(),
        ]);

    public static IEstimator EstimatorOf(Pipeline pipeline) =>
        pipeline.Model switch
        {
            NetworkDefinition layers => new NetworkEstimator(shape => new LayeredNetwork(
                layers,
                pipeline.Settings,
                shape
            )),
            ModuleDefinition module => new NetworkEstimator(shape => new ModuleNetwork(
                module,
                pipeline.Settings,
                shape
            )),
            IClassicalModel => new ClassicalEstimator(pipeline, FeatureCache.Shared),
            _ => throw new NotSupportedException($"{pipeline.Model.Name} belongs to no family of models."),
        };
}
