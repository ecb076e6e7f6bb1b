using System.Numerics.Tensors;
using EegSearch.Kernels.Engines;
using EegSearch.Protos;
using EegSearch.Shared.Algebra;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Pipelines;
using EegSearch.Shared.Randomness;
using EegSearch.Shared.Steps;
using EegSearch.Training.Classical.Features;
using EegSearch.Training.Formats;
using EegSearch.Training.Steps;

namespace EegSearch.Training.Classical;

/// <summary>The costly half of a classical trial, which the candidates on one fold have in common. It is never changed.</summary>
/// <param name="Input">The transforms, fitted on the training part.</param>
/// <param name="Fitted">What the feature step learned from the training part.</param>
/// <param name="Training">A row for each training example.</param>
/// <param name="Validation">A row for each validation example.</param>
internal sealed record FoldFeatures(
    InputPipeline Input,
    NamedArrays Fitted,
    LabelledRows Training,
    double[][] Validation
)
{
    public long Bytes =>
        (Training.Rows.LongLength + Validation.Length) * (Training.Features + 4) * sizeof(double);

    public bool AreFinite =>
        Training.Rows.Concat(Validation).All(row => double.IsFinite(TensorPrimitives.Sum<double>(row)));

    public static FoldFeatures Compute(
        Pipeline pipeline,
        MappedDataset dataset,
        Fold fold,
        ulong seed,
        Action advanced
    )
    {
        var step = (FeatureStep)pipeline.Features!;
        var input = InputPipeline.Fit(pipeline, dataset, fold.Train);
        var training = input.Training(dataset, fold.Train);
        var noiseSeed = SeededRandom.Derive(seed, "noise");
        var fitted =
            step.FittedOn == FittedOn.Nothing
                ? NamedArrays.None
                : new(
                    step.Fit(pipeline.Settings, InputPipeline.Allowed(step, training), noiseSeed, advanced)
                );

        var extractor = step.Load(pipeline.Settings, fitted, training.Shape);
        int[] labels = [.. Enumerable.Range(0, training.Count).Select(training.Label)];
        return new FoldFeatures(
            input,
            fitted,
            new LabelledRows(
                [.. Extract(extractor, training, advanced, noiseSeed)],
                labels,
                training.Shape.Classes
            ),
            [.. Extract(extractor, input.Scoring(dataset, fold.Validation), advanced)]
        );
    }

    public static IEnumerable<double[]> Extract(
        IFeatureExtractor extractor,
        ExampleSet examples,
        Action advanced,
        ulong seed = 0
    ) => Read(examples, advanced, seed).Select(example => extractor.Extract(example));

    /// <summary>Each example as channels x samples. Every example arrives in the same buffer.</summary>
    public static IEnumerable<float[]> Read(ExampleSet examples, Action advanced, ulong seed)
    {
        var buffer = new float[examples.Shape.Channels * examples.Shape.Samples];
        for (var index = 0; index < examples.Count; index++)
        {
            examples.Read(index, buffer, seed);
            advanced();
            yield return buffer;
        }
    }

    /// <summary>Each example as a matrix of its own.</summary>
    public static IEnumerable<DenseMatrix> Matrices(ExampleSet examples, Action advanced, ulong seed) =>
        Read(examples, advanced, seed).Select(example => DenseMatrix.Of(example, examples.Shape.Samples));

    /// <summary>Only these columns, with the arrays that give only them.</summary>
    public FoldFeatures Keep(int[] columns, NamedArrays fitted)
    {
        return new FoldFeatures(
            Input,
            fitted,
            Training with
            {
                Rows = Narrow(Training.Rows),
            },
            Narrow(Validation)
        );

        double[][] Narrow(double[][] rows) =>
            Array.ConvertAll(rows, row => Array.ConvertAll(columns, column => row[column]));
    }
}
