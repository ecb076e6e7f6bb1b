using System.Numerics;
using EegSearch.Shared.Datasets;

namespace EegSearch.Eeg.Tests.Preparation;

public sealed class SimulatorTests : DataTests
{
    [Fact]
    public void Prepare_Seeds_DecideEveryByte()
    {
        const string Keys = "simulate: {subjects: 2, segments: 4}";
        const string Seeded = "simulate: {subjects: 2, segments: 4, seed: 5}";

        Assert.Equal(Prepare(Keys).File.Hash, Prepare(Keys).File.Hash);
        Assert.NotEqual(Prepare(Keys).File.Hash, Prepare(Keys, seed: 2).File.Hash);
        Assert.Equal(Prepare(Seeded).File.Hash, Prepare(Seeded, seed: 2).File.Hash);
    }

    [Fact]
    public void Prepare_MoreSubjects_LeavesEachOneUnchanged()
    {
        const string Keys = "highpass: 4, resample: 80, reject: 1.5";
        var alone = Prepare($"simulate: {{subjects: [2], segments: 20}}, {Keys}").File.Table.Segments;
        var among = Prepare($"simulate: {{subjects: 3, segments: 20}}, {Keys}").File.Table.Segments;
        Assert.Equal(alone, among.Where(segment => segment.Subject == "2"));
    }

    [Fact]
    public void Prepare_SessionsAndRuns_ShareTheClassesEvenly()
    {
        var table = Prepare(
            "simulate: {subjects: 1, sessions: [T, E], runs: 2, segments: 24, classes: 3}, segment: [-0.5, 1]"
        ).File.Table;
        Assert.Equal(
            Enumerable.Repeat(2, 12),
            table
                .Segments.CountBy(segment => (segment.Session, segment.Run, segment.Label))
                .Select(entry => entry.Value)
        );
        Assert.Equal(192, table.Samples);
    }

    [Theory]
    [InlineData(0.3, 0.8, 1)]
    [InlineData(1, 0.4, 0.6)]
    public void Prepare_Difficulty_SetsHowWellMuPowerTellsTheHands(
        double difficulty,
        double least,
        double most
    )
    {
        using var dataset = MappedDataset.Open(
            Prepare($"simulate: {{subjects: 5, difficulty: {difficulty}}}").File.Path
        );

        // Imagining the left hand lowers the power at C4, the second channel.
        var correct = dataset
            .Table.Segments.Index()
            .Count(segment =>
                Power(dataset.Signals(segment.Index).Slice(256, 256), 8, 13)
                    < Power(dataset.Signals(segment.Index)[..256], 8, 13)
                == (segment.Item.Label == 0)
            );
        Assert.InRange(correct / 300.0, least, most);
    }

    [Fact]
    public void Prepare_Background_HasAboutEqualPowerInEachOctave()
    {
        using var dataset = MappedDataset.Open(Prepare("simulate: {subjects: 1, segments: 40}").File.Path);
        double Band(int low) =>
            Enumerable.Range(0, 40).Sum(segment => Power(dataset.Signals(segment)[^256..], low, 2 * low));
        Assert.InRange(Band(2) / Band(32), 0.5, 2);
    }

    private static double Power(ReadOnlySpan<float> signal, int low, int high)
    {
        var values = signal.ToArray();
        return Enumerable
            .Range(2 * low, 2 * (high - low))
            .Sum(bin =>
                Math.Pow(
                    values
                        .Select(
                            (value, at) => Complex.FromPolarCoordinates(value, 2 * Math.PI * bin * at / 256)
                        )
                        .Aggregate(Complex.Add)
                        .Magnitude,
                    2
                )
            );
    }
}
