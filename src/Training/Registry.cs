using EegSearch.Shared.Datasets;
using EegSearch.Shared.Models;
using EegSearch.Shared.Models.Layers;
using EegSearch.Shared.Models.Networks;
using EegSearch.Shared.Pipelines;
using EegSearch.Shared.Steps;
using EegSearch.Training.Classical;
using EegSearch.Training.Classical.Models;
using EegSearch.Training.Networks;
using EegSearch.Training.Networks.TorchScript;
using EegSearch.Training.Steps;
using EegSearch.Training.Transforms;
using EegSearch.Training.Transforms.Augmentations;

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
            new Preparation(
                PreparationParameters.Ica,
                "Removes the independent components of blinks (Hyvärinen 1999)",
                FittedOn.Recording
            ),
            new Preparation(
                PreparationParameters.Reference,
                "Subtracts the mean of all channels, or of the named ones"
            ),
            new Preparation(PreparationParameters.Band, "Keeps a band of frequencies"),
            new PickChannels(),
            new Baseline(),
            new Window(),
            new Align(),
            new Augment(),
            new Scale(),
            new Recombine(),
            new Shift(),
            new AmplitudeScaling(),
            new ChannelDropout(),
            // Mixup is last, since the loss asks the last transform what was mixed.
            new Mixup(),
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
            new AtcNet(),
            new Conformer(),
            new EegInception(),
            new TorchScriptModel(),
            // Feature steps, and the classical models that read their features.
            new WaveletEnergyStep(),
            new FilterBankCspStep(),
            new CovarianceStep(),
            new TangentSpaceStep(),
            new CspStep(),
            new XdawnStep(),
            new TimeBinStep(),
            new CanonicalCorrelationStep(),
            new WelchStep(),
            new SvmModel(),
            new RandomForestModel(),
            new FbcspLdaModel(),
            new MdmModel(),
            new TangentLrModel(),
            new CspLdaModel(),
            new XdawnTangentModel(),
            new ErpLdaModel(),
            new CcaModel(),
            new BandPowerModel(),
        ]);

    /// <param name="pipeline">The candidate's steps.</param>
    /// <param name="file">Under <c>torchscript</c>, the module. Asking only for the engine needs none.</param>
    public static IEstimator EstimatorOf(Pipeline pipeline, byte[]? file = null) =>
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
            TorchScriptModel => new NetworkEstimator(shape => new ScriptNetwork(
                file ?? [],
                pipeline.Settings,
                shape
            )),
            IClassicalModel => new ClassicalEstimator(pipeline, FeatureCache.Shared),
            _ => throw new NotSupportedException($"{pipeline.Model.Name} belongs to no family of models."),
        };
}
