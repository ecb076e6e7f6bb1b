using System.Numerics.Tensors;
using EegSearch.Protos;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Randomness;
using EegSearch.Training.Classical.Features;
using EegSearch.Training.Input;

namespace EegSearch.Training.Classical;

/// <summary>
/// The costly half of a classical trial, which the candidates on one fold have in common. Nothing changes it once made.
/// </summary>
/// <param name="Pipeline">Fitted on the training part.</param>
/// <param name="Filters">Fitted on the training part, one for each feature. Wavelet energy has none.</param>
/// <param name="Training">A row for each training example.</param>
/// <param name="Validation">A row for each validation example.</param>
internal sealed record FoldFeatures(
    InputPipeline Pipeline,
    IReadOnlyList<SpatialFilter> Filters,
    LabelledRows Training,
    double[][] Validation
)
{
    // Filters are found for a multiple of this many pairs, so that the usual grid needs one pass.
    private const int PairsAtOnce = 5;

    public long Bytes =>
        (Training.Rows.LongLength + Validation.Length) * (Training.Features + 4) * sizeof(double);

    public bool AreFinite =>
        Training.Rows.Concat(Validation).All(row => double.IsFinite(TensorPrimitives.Sum<double>(row)));

    /// <summary><see cref="Compute"/> is given only these, so the cache's key cannot miss one that features depend on.</summary>
    public static Settings SettingsThatMatter(Settings settings)
    {
        var input = settings.Only(InputParameters.All.Select(parameter => parameter.Name));
        if (ModelCatalog.Of(settings) is WaveletModelDefinition)
        {
            return input.With(
                WaveletModelDefinition.Levels.Name,
                settings.Get(WaveletModelDefinition.Levels)
            );
        }

        var (bands, pairs) = (FbcspLdaDefinition.Bands, FbcspLdaDefinition.FilterPairs);
        return input
            .With(bands.Name, settings[bands.Name] ?? bands.Default)
            .With(pairs.Name, (settings.Get(pairs) + PairsAtOnce - 1) / PairsAtOnce * PairsAtOnce);
    }

    public static FoldFeatures Compute(
        Settings settings,
        MappedDataset dataset,
        Part train,
        Part validation,
        ulong seed,
        Action advanced
    )
    {
        var pipeline = InputPipeline.Fit(settings, dataset, train);
        var training = pipeline.Training(dataset, train);
        var noiseSeed = SeededRandom.Derive(seed, "noise");
        int[] labels = [.. Enumerable.Range(0, training.Count).Select(training.Label)];
        List<SpatialFilter> filters = [];
        if (settings[FbcspLdaDefinition.Bands.Name] is not null)
        {
            var patterns = new CommonSpatialPatterns(
                new FilterBank(settings.Get(FbcspLdaDefinition.Bands), training.Shape)
            );
            foreach (var (example, label) in Read(training, advanced, noiseSeed).Zip(labels))
            {
                patterns.Add(example, label);
            }

            filters = patterns.Solve(settings.Get(FbcspLdaDefinition.FilterPairs), advanced);
        }

        var extractor = ExtractorOf(settings, training.Shape, filters);
        return new FoldFeatures(
            pipeline,
            filters,
            new LabelledRows(
                [.. Extract(extractor, training, advanced, noiseSeed)],
                labels,
                training.Shape.Classes
            ),
            [.. Extract(extractor, pipeline.Scoring(dataset, validation), advanced)]
        );
    }

    public static IFeatureExtractor ExtractorOf(
        Settings settings,
        SignalShape example,
        IReadOnlyList<SpatialFilter> filters
    ) =>
        filters.Count > 0
            ? new BandPower(new FilterBank(settings.Get(FbcspLdaDefinition.Bands), example), filters)
            : new WaveletEnergy(example.Samples, settings.Get(WaveletModelDefinition.Levels));

    public static IEnumerable<double[]> Extract(
        IFeatureExtractor extractor,
        ExampleSet examples,
        Action advanced,
        ulong noiseSeed = 0
    ) => Read(examples, advanced, noiseSeed).Select(example => extractor.Extract(example));

    /// <summary>
    /// The spatial filters within the first pairs that tell most about the training labels, and their features.
    /// </summary>
    public FoldFeatures MostInformative(int pairs, int bins, int count)
    {
        var kept = MutualInformation.Best(
            Enumerable.Range(0, Filters.Count).Where(index => Filters[index].Pair < pairs),
            Training,
            bins,
            count
        );
        double[][] Keep(double[][] rows) =>
            Array.ConvertAll(rows, row => Array.ConvertAll(kept, index => row[index]));
        return new FoldFeatures(
            Pipeline,
            Array.ConvertAll(kept, index => Filters[index]),
            Training with
            {
                Rows = Keep(Training.Rows),
            },
            Keep(Validation)
        );
    }

    // Every example arrives in the same buffer.
    private static IEnumerable<float[]> Read(ExampleSet examples, Action advanced, ulong noiseSeed)
    {
        var buffer = new float[examples.Shape.Channels * examples.Shape.Samples];
        for (var index = 0; index < examples.Count; index++)
        {
            examples.Read(index, buffer, noiseSeed);
            advanced();
            yield return buffer;
        }
    }
}
