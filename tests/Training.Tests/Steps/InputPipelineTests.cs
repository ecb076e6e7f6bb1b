using EegSearch.Kernels.Engines;
using EegSearch.Kernels.Primitives;
using EegSearch.Protos;
using EegSearch.Shared.Input;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Steps;
using EegSearch.Training.Formats;
using EegSearch.Training.Steps;

namespace EegSearch.Training.Tests.Steps;

public sealed class InputPipelineTests : IDisposable
{
    // A value says where it is: 1000 x segment + 100 x channel + sample.
    private readonly Rhythms _data = new(segments: 4, channels: 3, change: (segment, signals) =>
    {
        for (var index = 0; index < signals.Length; index++)
        {
            signals[index] = (1000 * segment) + (100 * (index / 64)) + (index % 64);
        }
    });

    public void Dispose() => _data.Dispose();

    [Fact]
    public void Read_WithCropChannelsAndWindows_CutsThoseSamples()
    {
        var examples = Training(
            "scale=none crop=[0.125,0.25] window=0.0625 stride=0.03125 channels=[\"E3\",\"E1\"]",
            _data.Part(1, 2)
        );

        Assert.Equal(6, examples.Count);
        Assert.Equal([1208, 1209, 1210, 1211, 1008, 1009, 1010, 1011], Read(examples, 0));
        Assert.Equal([2212, 2213, 2214, 2215, 2012, 2013, 2014, 2015], Read(examples, 5));
        Assert.Equal([1, 1, 1, 0, 0, 0], Enumerable.Range(0, 6).Select(examples.Label));
    }

    // The segment starts 16 samples before the event. MNE takes the same samples for each of these intervals.
    [Theory]
    [InlineData("[-0.25,0]", 0, 16)]
    [InlineData("[-0.2,0.01]", 4, 16)]
    [InlineData("[-0.26,0.75]", 0, 63)]
    [InlineData("[0.5,0.5]", 48, 48)]
    public void Read_WithABaseline_SubtractsTheMeanOfItsSamplesBeforeCropping(
        string interval,
        int first,
        int last
    )
    {
        var pipeline = Rhythms.Pipeline($"model=cnn scale=example baseline={interval} crop=[0.5,1]");
        var withoutScaling = pipeline with { Transforms = [.. pipeline.Transforms.SkipLast(1)] };
        using var data = new Rhythms(
            change: (_, signals) =>
                Enumerable.Range(0, signals.Length).ToList().ForEach(at => signals[at] = at),
            start: -0.25
        );
        var input = new InputPipeline(withoutScaling, data.Dataset.Table, NamedArrays.None);

        var example = Read(input.Scoring(data.Dataset, data.Part(3, 1)), 0);

        Assert.All(example.Chunk(32), row => Assert.Equal(32 - ((first + last) / 2f), row[0]));
    }

    [Theory]
    [InlineData("[-0.2,0]", "was not prepared with baseline=[-0.2, 0]")]
    [InlineData("[0.5,1.1]", "was not prepared with baseline=[0.5, 1.1]")]
    [InlineData("[0.001,0.002]", "must hold a sample")]
    public void Scoring_ABaselineWithoutItsSamples_IsRefused(string interval, string message)
    {
        var refusal = Assert.Throws<InputException>(() =>
            InputPipeline.Fit(
                Rhythms.Pipeline($"model=cnn baseline={interval}"),
                _data.Dataset,
                _data.Part(0, 4)
            )
        );

        Assert.Contains(message, refusal.Message);
    }

    [Fact]
    public void Average_OfAPartThatNamesItsWindows_UsesThoseAlone()
    {
        var part = _data.Part(0, 2);
        part.Windows.Add([new WindowSet { Windows = { 1, 3 } }, new WindowSet { Windows = { 2 } }]);

        var examples = Training("scale=none window=0.25", part);

        Assert.Equal(
            [16, 48, 1032],
            Enumerable.Range(0, examples.Count).Select(example => Read(examples, example)[0])
        );
        Assert.Equal([0.75f, 0.25f, 0.1f, 0.9f], examples.Average([1, 0, 0.5f, 0.5f, 0.1f, 0.9f]));
    }

    [Fact]
    public void Read_WhenSubsampling_HalvesFourWaysForTrainingAndOneForScoring()
    {
        const string settings = "scale=none augment=subsample noise=0 crop=[0,0.078125] channels=[\"E1\"]";
        var examples = Training(settings, _data.Part(0, 1));
        var scoring = Fit(settings, _data.Part(0, 1)).Scoring(_data.Dataset, _data.Part(0, 1));

        Assert.Equal(
            [
                [1, 3],
                [0.5f, 2.5f],
                [0, 2],
                [1, 3],
            ],
            Enumerable.Range(0, examples.Count).Select(example => Read(examples, example))
        );
        Assert.Equal(1, scoring.Count);
        Assert.Equal([1, 3], Read(scoring, 0));
    }

    [Fact]
    public void Read_WithNoise_AddsFreshGaussianNoiseToTrainingExamplesAlone()
    {
        var examples = Training("scale=none augment=noise noise=2", _data.Part(0, 1));
        var clean = Read(
            Fit("scale=none augment=noise noise=2", _data.Part(0, 1))
                .Scoring(_data.Dataset, _data.Part(0, 1)),
            0,
            seed: 5
        );

        var noise = Enumerable
            .Range(0, 100)
            .SelectMany(seed => Read(examples, 0, (ulong)seed).Zip(clean, (a, b) => (double)a - b))
            .ToList();

        Assert.Equal(_data.Dataset.Signals(0), clean);
        Assert.Equal(0, noise.Average(), 0.05);
        Assert.Equal(4, noise.Average(value => value * value), 0.15);
        Assert.Equal(0.0455, noise.Average(value => Math.Abs(value) > 4 ? 1 : 0), 0.006);
        Assert.Equal(0, noise.Zip(noise.Skip(clean.Length), (a, b) => a * b).Average(), 0.1);
    }

    // Over two segments, three channels and 64 samples, the variances are 500^2, 20000/3 and (64^2 - 1)/12.
    [Theory]
    [InlineData("channel", 531.5, 250_000 + 341.25)]
    [InlineData("global", 631.5, 250_000 + 341.25 + (20_000 / 3.0))]
    [InlineData("example", 3031.5, 341.25)]
    [InlineData("none", 0, 1)]
    public void Read_UnderEachScaling_UsesTheTrainingPartsStatistics(
        string scale,
        double mean,
        double variance
    )
    {
        var pipeline = Fit($"scale={scale}", _data.Part(0, 2));

        var unseen = Read(pipeline.Scoring(_data.Dataset, _data.Part(3, 1)), 0);

        Assert.Equal((3010 - mean) / Math.Sqrt(variance), unseen[10], 1e-5);
    }

    [Theory]
    [InlineData("channel")]
    [InlineData("example")]
    public void Read_OfAFlatSignal_GivesZeros(string scale)
    {
        using var flat = new Rhythms(segments: 3, change: (_, signals) => Array.Fill(signals, 12_345.678f));
        var pipeline = InputPipeline.Fit(
            Rhythms.Pipeline($"model=cnn scale={scale}"),
            flat.Dataset,
            flat.Part(0, 3)
        );

        Assert.All(Read(pipeline.Scoring(flat.Dataset, flat.Part(0, 1)), 0), value => Assert.Equal(0, value));
    }

    [Fact]
    public void Fit_OfATransformThatReadsLabels_GetsThemOnlyIfItDeclaresThem()
    {
        var (declared, undeclared) = (
            new LabelReader(FittedOn.LabelledTraining),
            new LabelReader(FittedOn.TrainingSignals)
        );

        Assert.Equal([1, 0], FitWith(declared).Fitted.Integers("labels"));
        Assert.Throws<InvalidOperationException>(() => FitWith(undeclared));
        Assert.Empty(FitWith(new LabelReader(FittedOn.Nothing)).Fitted.All);

        InputPipeline FitWith(Transform only) =>
            InputPipeline.Fit(
                Rhythms.Pipeline("model=cnn") with
                {
                    Transforms = [only],
                },
                _data.Dataset,
                _data.Part(1, 2)
            );
    }

    [Fact]
    public void FormatOf_AModelThatTakesFeaturesWithoutAFeatureStep_IsRefused()
    {
        var broken = Rhythms.Pipeline("model=svm") with { Features = null };

        var refusal = Assert.Throws<InputException>(() => broken.FormatOf(_data.Dataset.Table));

        Assert.StartsWith("svm takes features, but would be given signals.", refusal.Message);
    }

    [Fact]
    public void FillMask_AtAQuarter_DropsThatShareIndependentlyAndKeepsTheMean()
    {
        var (mask, next) = (new float[40_001], new float[40_001]);

        new CounterRandom(1, 0).FillMask(mask, 0.25f);
        new CounterRandom(2, 0).FillMask(next, 0.25f);

        Assert.Equal(0.25, mask.Average(value => value == 0 ? 1 : 0), 0.01);
        Assert.Equal(1, mask.Average(), 0.015);
        Assert.Equal(1, mask.Zip(next, (a, b) => a * b).Average(), 0.02);
        Assert.Equal(1, mask.Zip(mask.Skip(1), (a, b) => a * b).Average(), 0.02);
    }

    private static float[] Read(ExampleSet examples, int example, ulong seed = 0)
    {
        var values = new float[examples.Shape.Channels * examples.Shape.Samples];
        examples.Read(example, values, seed);
        return values;
    }

    private InputPipeline Fit(string settings, Part part) =>
        InputPipeline.Fit(Rhythms.Pipeline($"model=cnn {settings}"), _data.Dataset, part);

    private ExampleSet Training(string settings, Part part) =>
        Fit(settings, part).Training(_data.Dataset, part);

    private sealed class LabelReader(FittedOn fittedOn) : Transform
    {
        public override string Name => "label-reader";

        public override string Summary => "Stores the labels that it is given";

        public override IReadOnlyList<Parameter> Parameters => [];

        public override FittedOn FittedOn => fittedOn;

        public override IEnumerable<NamedArray> Fit(Settings settings, ExampleSet training) =>
            [NamedArray.Of("labels", Enumerable.Range(0, training.Count).Select(training.Label).ToArray())];

        public override SignalView Apply(SignalView input, TransformContext context) => input;
    }
}
