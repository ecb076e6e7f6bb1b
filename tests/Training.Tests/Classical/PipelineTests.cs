using System.Text.Json;
using EegSearch.Protos;
using EegSearch.Shared.Algebra;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Scoring;
using EegSearch.Tests;
using EegSearch.Training.Classical;
using EegSearch.Training.Classical.Models;
using EegSearch.Training.Formats;
using EegSearch.Training.Steps;
using EegSearch.Training.Tests.Steps;

namespace EegSearch.Training.Tests.Classical;

/// <summary>The Riemannian and other standard pipelines, against Oracles/pipelines.py.</summary>
public sealed class PipelineTests
{
    private static readonly JsonElement _oracle = JsonElement.Parse(
        File.ReadAllText(
            Path.Combine(Repository.Root, "tests", "Training.Tests", "Oracles", "pipelines.json")
        )
    );

    public static MatrixTheoryData<string, string> Deficiencies =>
        new(
            [
                "mdm",
                "mdm covariance=scm",
                "tangent-lr",
                "tangent-lr align=riemann",
                "tangent-lr align=euclidean",
                "csp-lda",
                "xdawn-tangent",
                "erp-lda",
                "band-power",
                "cca frequencies=[8,0]",
            ],
            ["average reference", "flat channel", "more channels than samples", "all flat"]
        );

    [Theory]
    [InlineData("mdm", 3)]
    [InlineData("mdm covariance=ledoit-wolf", 2)]
    [InlineData("tangent-lr", 2)]
    [InlineData("tangent-lr covariance=scm c=10 class_weights=balanced", 3)]
    [InlineData("csp-lda filters=2", 2)]
    [InlineData("xdawn-tangent filters=2", 2)]
    [InlineData("erp-lda bin=1", 3)]
    [InlineData("band-power", 3)]
    [InlineData("band-power relative=true c=0.1", 2)]
    [InlineData("cca frequencies=[7.3,12]", 2)]
    public void Run_OnNoise_PredictsAsTheOracleDoes(string model, int classes)
    {
        using var data = Noise(classes);
        var spec = data.Spec($"model={model}", 1);
        spec.Fold = new Fold { Train = Part(0, 40), Test = Part(40, 8) };

        var found = data.Run(spec).Result.Test.Probabilities;

        Assert.Equal(Expected(model), found, (expected, own) => Math.Abs(expected - own) < 1e-4);

        Part Part(int first, int count) =>
            new()
            {
                Segments = { Enumerable.Range(first, count) },
                Labels = { Enumerable.Range(first, count).Select(segment => LabelOf(segment, classes)) },
            };
    }

    [Theory]
    [InlineData("euclidean")]
    [InlineData("riemann")]
    public void Align_TwoDomains_RecentresEachAsPyRiemannDoes(string method)
    {
        using var data = Noise(2, subjects: 2);
        var part = data.Part(0, 48);

        var examples = InputPipeline
            .Fit(Rhythms.Pipeline($"model=mdm align={method} adapt=session"), data.Dataset, part)
            .Scoring(data.Dataset, part);

        var first = Covariance.Of(
            FoldFeatures.Matrices(examples, () => { }, 0).First(),
            CovarianceEstimator.Scm
        );
        Assert.Equal(Expected(method), first.ToFloats(), (expected, own) => Math.Abs(expected - own) < 1e-4);
    }

    [Theory]
    [MemberData(nameof(Deficiencies))]
    public void Run_OnSignalsThatAreShortOfRank_StillLearns(string model, string deficiency)
    {
        var (channels, samples) = deficiency == "more channels than samples" ? (20, 16) : (4, 64);
        using var data = new Rhythms(channels: channels, samples: samples, change: (_, signals) =>
        {
            for (var sample = 0; sample < samples && deficiency == "average reference"; sample++)
            {
                var mean = Enumerable
                    .Range(0, channels)
                    .Average(channel => signals[(channel * samples) + sample]);
                Enumerable
                    .Range(0, channels)
                    .ToList()
                    .ForEach(channel => signals[(channel * samples) + sample] -= mean);
            }

            signals
                .AsSpan(
                    deficiency switch
                    {
                        "flat channel" => 3 * samples,
                        "all flat" => 0,
                        _ => signals.Length,
                    }
                )
                .Fill(7);
        });
        var spec = data.Spec($"model={model}", 1);

        var result = data.Run(spec).Result;

        // Both classes have the same rhythm, which is all that CCA sees.
        var learnable = deficiency != "all flat" && !model.StartsWith("cca", StringComparison.Ordinal);
        Assert.Equal(0, result.DivergedAt);
        Assert.InRange(
            Scorer.Score([.. result.Test.Probabilities], spec.Fold.Test.Labels, 2).Accuracy,
            learnable ? 0.9 : 0,
            1
        );
    }

    [Fact]
    public void Welch_OfASineOfAmplitudeTwo_GivesItsBandAPowerOfTwo()
    {
        var features = new WelchStep().Load(
            Settings.Empty,
            NamedArrays.None,
            new SignalShape(1, 500, 2, 125)
        );

        var logs = features.Extract([
            .. Enumerable.Range(0, 500).Select(sample => (float)(2 * double.SinPi(20 * sample / 125.0))),
        ]);

        Assert.Equal([0, 0, 2, 0, 0], logs.Select(log => Math.Round(Math.Exp(log), 5)));
    }

    private static int LabelOf(int segment, int classes) => segment % (classes + 1) % classes;

    private static IEnumerable<float> Expected(string key) =>
        _oracle.GetProperty(key).EnumerateArray().Select(value => value.GetSingle());

    private static Rhythms Noise(int classes, int subjects = 1)
    {
        var noise = ClassicalOracle.Noise(5, 48 * 1024);
        return new Rhythms(
            48,
            4,
            256,
            classes,
            (segment, signals) =>
            {
                for (var at = 0; at < signals.Length; at++)
                {
                    signals[at] = (float)(Louder(segment, at) + (at >= 768 ? Louder(segment, at - 768) : 0));
                }
            },
            subjects
        );

        double Louder(int segment, int at) =>
            noise[(segment * 1024) + at] * (at / 256 == LabelOf(segment, classes) ? 1.05 : 1);
    }
}
