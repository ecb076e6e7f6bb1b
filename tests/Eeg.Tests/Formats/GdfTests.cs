using EegSearch.Eeg.Tests.Writers;

namespace EegSearch.Eeg.Tests.Formats;

public sealed class GdfTests : DataTests
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Open_EitherVersion_GivesMicrovoltsAndEventsFromZero(bool old)
    {
        using var recording = Open(
            "a.gdf",
            GdfWriter.Write(
                old,
                2,
                [new("C3", 2, at => at), new("C4", 2, at => -at, "mV")],
                (0, 768),
                (3, 769)
            )
        );

        AssertClose([0, 0.1, 0.2, 0.3], Row(recording, 0));
        AssertClose([0, -100, -200, -300], Row(recording, 1));
        Assert.Equal("768@0 769@3", Events(recording));
    }

    [Fact]
    public void Prepare_GapBetweenRuns_IsDroppedAndNotSmearedByTheFilter()
    {
        static int Level(int at) => at is >= 500 and < 600 ? short.MinValue : 100;
        Write(
            "a.gdf",
            GdfWriter.Write(
                old: false,
                10,
                [new("C3", 100, Level), new("C4", 100, Level)],
                (400, 769),
                (450, 769),
                (600, 770)
            )
        );
        var prepared = Prepare("files: a.gdf, classes: [769, 770], segment: [0, 1], lowpass: 20");

        Assert.All(Signals(prepared, 0).Concat(Signals(prepared, 1)), value => Assert.Equal(10, value, 1e-4));
        Assert.Equal(
            (4.5, "has missing or non-finite samples"),
            (prepared.Dropped.Single().Onset, prepared.Dropped[0].Reason)
        );
    }

    [Fact]
    public void Open_OneChannelClipped_IsNotAGap()
    {
        using var recording = Open(
            "a.gdf",
            GdfWriter.Write(old: true, 1, [new("C3", 2, _ => short.MinValue), new("C4", 2, _ => 1)])
        );
        AssertClose([-3276.8, -3276.8], Row(recording, 0), 1e-3);
    }

    [Fact]
    public void Open_CutShort_WarnsThatEventsAreLost()
    {
        using var recording = Open(
            "a.gdf",
            GdfWriter.Write(old: false, 3, [new("C3", 100, at => at)], (1, 769))[..^50]
        );
        Assert.Equal(200, recording.Samples);
        Assert.Contains(recording.Warnings, warning => warning.Contains("lost", StringComparison.Ordinal));
    }
}
