using EegSearch.Shared.Models.Layers;
using EegSearch.Shared.Models.Networks;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Pipelines;
using EegSearch.Shared.Steps;

namespace EegSearch.Shared.Models;

/// <summary>
/// The models of release 0.1.0, for programs that check and plan search files with this project alone. Later
/// steps are written where they are trained, and so are listed only in the Training project's registry.
/// </summary>
public static class ModelCatalog
{
    public static IReadOnlyList<ModelDefinition> All => Steps.Models;

    internal static StepCatalog Steps { get; } =
        new([
            new ReleasedInput(),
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
            new SvmDefinition(),
            new RandomForestDefinition(),
            new FbcspLdaDefinition(),
        ]);

    public static ModelDefinition? Find(string name) => Steps.FindModel(name);

    /// <summary>The model that checked settings name.</summary>
    public static ModelDefinition Of(Settings settings) => Steps.ModelOf(settings);

    /// <summary>Stands in for all of that release's transforms, of which planning needs only the output.</summary>
    private sealed class ReleasedInput : TransformDefinition
    {
        public override string Name => "window";

        public override string Summary => "Channels, windows, augmentation and scaling";

        public override IReadOnlyList<Parameter> Parameters => InputParameters.All;

        public override string? Methods(Settings settings) => InputParameters.WindowMethods(settings);

        public override SignalFormat Output(Settings settings, SignalFormat input)
        {
            var layout = InputLayout.Of(settings, input);
            return input with
            {
                Channels = [.. layout.Channels.Select(index => input.Channels[index])],
                Samples = layout.Example.Samples,
                Rate = layout.Example.Rate,
                Windows = layout.Windows,
            };
        }
    }
}
