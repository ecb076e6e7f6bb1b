using EegSearch.Coordinator.Protocols;
using EegSearch.Coordinator.Results;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Randomness;
using EegSearch.Shared.Scoring;
using EegSearch.Tests;

namespace EegSearch.Reporting.Tests.Results;

/// <summary>
/// A small version of the calibration benchmark: real folds and statistics, with an LDA on made-up features in place of
/// recordings and workers. Each unit has an offset of its own, which a model can recognise.
/// </summary>
public sealed class CalibrationTests
{
    private const int Features = 4;

    public static MatrixTheoryData<string, string> Cases =>
        new(["independent", "runs", "people", "blocks", "overlap", "priors"], ["accuracy", "roc-auc"]);

    [Theory]
    [MemberData(nameof(Cases))]
    public void Verdict_OnLabelsWithoutSignal_IsRarelyAboveChanceAndTheIntervalCoversChance(
        string design,
        string metric
    )
    {
        var tests = Enumerable
            .Range(0, 200)
            .Select(seed => Run(design, seed, effect: 0, $"metric: {metric}").Test!)
            .ToList();

        Assert.InRange(tests.Count(test => test.AboveChance), 0, 16);
        Assert.InRange(
            tests.Count(test =>
                test.ScoreInterval.Low <= test.ScoreChance && test.ScoreChance <= test.ScoreInterval.High
            ),
            180,
            200
        );
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void Verdict_OnAStrongEffect_IsAboveChance(string design, string metric) =>
        Assert.InRange(
            Enumerable
                .Range(0, 20)
                .Count(seed => Run(design, seed, effect: 5, $"metric: {metric}").Test!.AboveChance),
            18,
            20
        );

    [Theory]
    [InlineData("runs")]
    [InlineData("people")]
    public void Permutation_OfLabelsWithoutSignal_IsSignificantOneTimeInTwenty(string design)
    {
        var results = Enumerable
            .Range(0, 200)
            .Select(seed =>
                Run(design, seed, effect: 0, "kind: holdout, test: 0.25, validation: 0.25, permutations: 19")
            );

        Assert.InRange(results.Count(result => result.Permutation!.P <= 0.05), 1, 16);
    }

    private static GroupResult Run(string design, int seed, double effect, string protocol)
    {
        var random = SeededRandom.For((ulong)seed, design);
        var (segments, unitOf) = Segments(design, random);
        var offsets = Enumerable.Range(0, segments.Count).Select(_ => Noise()).ToList();
        var rows = segments
            .Select(
                (segment, index) =>
                    Noise()
                        .Zip(offsets[unitOf(index)], (own, shared) =>
                            own + shared + (effect * segment.Label / 1.5)
                        )
                        .ToArray()
            )
            .ToArray();

        // Segments last a second, and those of one overlapping trial start a tenth of a second apart.
        var starts = segments.Select(
            (_, index) => design == "overlap" ? (2.0 * unitOf(index)) + (index % 4 / 10.0) : index
        );
        var search = new FakeSearch(
            $"seed: {seed}\nspace: {{model: svm}}\nprotocol: {{controls: false, train: {(design == "priors" ? "per-subject" : "pooled")}, {protocol}}}"
        )
        {
            Table = new DatasetTable(128, 128, ["C3"], ["left", "right"], segments)
            {
                Provenance = Provenances.OfOneRecording(starts),
            },
            Predict = trial => Classify(trial, rows),
        };

        var results = search.Results();
        Assert.False(results.Leaky);
        return results.Results[0];

        double[] Noise() => [.. Enumerable.Range(0, Features).Select(_ => random.NextGaussian())];
    }

    private static (List<Segment> Segments, Func<int, int> UnitOf) Segments(
        string design,
        SeededRandom random
    )
    {
        var (units, each) = design switch
        {
            "runs" => (8, 20),
            "people" => (12, 15),
            "blocks" => (10, 16),
            "overlap" => (40, 4),
            _ => (160, 1),
        };
        int[] labels =
        [
            .. Enumerable
                .Range(0, units)
                .Select(unit => design == "priors" ? (unit % 5 == 0 ? 1 : 0) ^ (unit / 40 % 2) : unit % 2),
        ];
        foreach (
            var subject in design == "blocks" ? []
            : design == "priors" ? new Range[] { ..40, 40..80, 80..120, 120.. }
            : [Range.All]
        )
        {
            random.Shuffle(labels.AsSpan(subject));
        }

        var segments = Enumerable
            .Range(0, units * each)
            .Select(index => new Segment(
                labels[index / each],
                design == "people" ? $"{index / each}"
                    : design == "priors" ? $"{index / 40}"
                    : "1",
                "1",
                design == "runs" ? $"{index / each}" : "1",
                $"{index}"
            ));
        return ([.. segments], index => index / each);
    }

    private static IEnumerable<float> Classify(PlannedTrial trial, double[][] rows)
    {
        var (train, test) = (trial.Fold.Parts.Train, trial.Fold.Parts.Test);
        var lda = ShrinkageLda.Fit([.. train.Segments.Select(segment => rows[segment])], [.. train.Labels]);
        return test.Segments.SelectMany(segment =>
        {
            var second =
                lda.Present.Length == 1 ? lda.Present[0] : (float)lda.Probabilities(rows[segment])[1];
            return new[] { 1 - second, second };
        });
    }
}
