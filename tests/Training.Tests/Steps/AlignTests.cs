using System.Numerics.Tensors;
using EegSearch.Protos;
using EegSearch.Shared.Scoring;

namespace EegSearch.Training.Tests.Steps;

/// <summary>
/// Which signals of a held-out subject each mode of <c>adapt</c> lets into a prediction.
/// </summary>
public sealed class AlignTests
{
    // Subject 4 is tested, on segments 76 to 95 after 72 to 75. Each row says which predictions one louder segment changes.
    [Theory]
    [InlineData("session", 90, 76, 95)]
    [InlineData("running", 90, 90, 95)]
    [InlineData("running", 73, 76, 95)]
    [InlineData("calibration", 90, 90, 90)]
    [InlineData("calibration", 73, 76, 95)]
    [InlineData("session", 60, 0, -1)]
    public void Run_WithOneSegmentChanged_ChangesOnlyThePredictionsThatMayReadIt(
        string adapt,
        int changed,
        int first,
        int last
    )
    {
        foreach (var method in (string[])["euclidean", "riemann"])
        {
            var (before, after) = (Predict(-1), Predict(changed));

            Assert.Equal(
                Enumerable.Range(first, last - first + 1),
                Enumerable
                    .Range(76, 20)
                    .Where(segment => before[2 * (segment - 76)] != after[2 * (segment - 76)])
            );

            float[] Predict(int louder)
            {
                using var data = new Rhythms(
                    change: (segment, signals) => signals[9] += segment == louder ? 500 : 0,
                    subjects: 4
                );
                var spec = data.Spec(
                    $"model=tangent-lr c=0.01 align={method} adapt={adapt} calibration=4",
                    1
                );
                spec.Fold.Test = data.Part(76, 20);
                spec.Fold.Test.Calibration = new Part { Segments = { Enumerable.Range(72, 4) } };
                return [.. data.Run(spec).Result.Test.Probabilities];
            }
        }
    }

    [Theory]
    [InlineData("none", 0.5)]
    [InlineData("euclidean", 1)]
    [InlineData("riemann", 1)]
    public void Run_OnASubjectWithAnotherGainOnOneChannel_IsRightOnlyOnceAligned(
        string align,
        double accuracy
    )
    {
        using var data = new Rhythms(
            change: (segment, signals) =>
                TensorPrimitives.Multiply(signals.AsSpan(0, 64), segment >= 72 ? 100 : 1, signals),
            subjects: 4
        );
        var spec = data.Spec($"model=tangent-lr align={align} adapt=session", 1);

        Assert.Equal(
            accuracy,
            Scorer.Score([.. data.Run(spec).Result.Test.Probabilities], spec.Fold.Test.Labels, 2).Accuracy
        );
    }
}
