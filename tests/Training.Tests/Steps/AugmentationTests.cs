using EegSearch.Kernels.Engines;
using EegSearch.Training.Classical;
using EegSearch.Training.Steps;

namespace EegSearch.Training.Tests.Steps;

public sealed class AugmentationTests : IDisposable
{
    // Sample t of channel c of segment s is 1000 (s + 1) + 100 c + t, so each value tells where it came from.
    private readonly Rhythms _data = new(
        change: (segment, signals) =>
        {
            for (var at = 0; at < signals.Length; at++)
            {
                signals[at] = (1000 * (segment + 1)) + (100 * (at / 64)) + (at % 64);
            }
        }
    );

    public void Dispose() => _data.Dispose();

    [Fact]
    public void Shift_OfEachExample_RollsAllChannelsAlikeByUpToItsSeconds()
    {
        var shifts = Varied("augment=shift shift=0.0625", out _)
            .Select(example =>
            {
                var start = (int)example[0] % 100;
                Assert.All(example.Index(), value =>
                    Assert.Equal((start + value.Index) % 64, value.Item % 100)
                );
                return ((start + 32) % 64) - 32;
            });

        Assert.Equal(Enumerable.Range(-4, 9), shifts.Distinct().Order());
    }

    [Fact]
    public void Amplitude_OfEachExample_MultipliesItByOneFactorNearOne()
    {
        var factors = Varied("augment=amplitude amplitude=0.3", out _)
            .Select(
                (example, segment) =>
                {
                    var factor = example[0] / (1000.0 * (segment + 1));
                    Assert.Equal(factor, example[^1] / ((1000.0 * (segment + 1)) + 363), 1e-6);
                    return factor;
                }
            )
            .ToList();

        Assert.InRange(factors.Min(), 0.7, 0.75);
        Assert.InRange(factors.Max(), 1.25, 1.3);
    }

    [Fact]
    public void ChannelDropout_OfAllExamples_ZeroesItsShareOfWholeChannels()
    {
        var rows = Varied("augment=channel-dropout channel_dropout=0.25", out _)
            .SelectMany(example => example.Chunk(64))
            .ToList();

        Assert.All(rows, row => Assert.Single(row.Select(value => value == 0).Distinct()));
        Assert.InRange(rows.Count(row => row[0] == 0), 96 - 25, 96 + 25);
    }

    [Fact]
    public void Recombine_OfEachExample_AddsOneOfPiecesFromItsOwnClassInTheirPlaces()
    {
        var examples = Varied("augment=recombine pieces=5", out var set);

        Assert.Equal(192, examples.Count);
        foreach (var (index, example) in examples.Index())
        {
            var sources = Array.ConvertAll(example, value => ((int)value / 1000) - 1);
            Assert.All(example.Index(), value =>
                Assert.Equal((100 * (value.Index / 64)) + (value.Index % 64), value.Item % 1000)
            );
            Assert.All(sources.Index(), source =>
                Assert.Equal(
                    (set.Label(index), sources[12 * Math.Min(4, source.Index % 64 / 12)]),
                    (source.Item % 2, source.Item)
                )
            );
            Assert.Equal(index % 2 == 1, sources.Distinct().Count() > 1);
        }
    }

    [Fact]
    public void Mixup_OfEachExample_MixesItsSignalsAsItSaysThatItsLabelIs()
    {
        var examples = Varied("augment=mixup mixup=1", out var set);

        var mixes = examples.Select((_, index) => set.MixedInto(index, seed: 3)).ToList();
        Assert.All(mixes.Index(), mix =>
            Assert.Equal(
                1000 * (1 + double.Lerp(mix.Index, mix.Item.Segment, mix.Item.Share)),
                examples[mix.Index][0],
                0.05
            )
        );

        // Beta(1, 1) is uniform, so the smaller share has a mean of 1/4, and here a standard error of 0.015.
        Assert.Equal(0.25, mixes.Average(mix => mix.Share), 0.045);
    }

    private List<float[]> Varied(string options, out ExampleSet examples)
    {
        var part = _data.Part(0, 96);
        examples = InputPipeline
            .Fit(Rhythms.Pipeline($"model=cnn scale=none {options}"), _data.Dataset, part)
            .Training(_data.Dataset, part);
        return [.. FoldFeatures.Read(examples, () => { }, seed: 3).Select(example => example.ToArray())];
    }
}
