using System.Text;
using EegSearch.Eeg.Recordings;
using EegSearch.Eeg.Tests.Writers;

namespace EegSearch.Eeg.Tests.Formats;

public sealed class EdfTests : DataTests
{
    [Theory]
    [InlineData("uV", -0.5)]
    [InlineData("µV", -0.5)]
    [InlineData("mV", -500)]
    [InlineData("V", -5e5)]
    [InlineData("nV", -5e-4)]
    [InlineData("", -0.5)]
    public void Open_AnyUnit_GivesMicrovolts(string unit, double expected)
    {
        using var recording = Open(
            "a.edf",
            new EdfWriter(1, new TestSignal("C3", 1, _ => -5, unit)).ToBytes()
        );
        AssertClose([expected], Row(recording, 0), Math.Abs(expected) * 1e-6);
    }

    [Theory]
    [InlineData("latin1")]
    [InlineData("utf-8")]
    public void Open_AccentedAnnotation_ReadsIt(string encoding)
    {
        var writer = EdfWriter.Ramps() with
        {
            Annotations = [(1.5, "atrás")],
            Encoding = Encoding.GetEncoding(encoding),
        };
        using var recording = Open("a.edf", writer.ToBytes());
        Assert.Equal("atrás@150", Events(recording));
    }

    [Fact]
    public void Open_RepeatedNames_NumbersThem()
    {
        using var recording = Open("a.edf", EdfWriter.Ramps(channels: "EEG EEG-0 EEG Cz").ToBytes());
        Assert.Equal("EEG-1 EEG-0 EEG-2 Cz", Names(recording));
    }

    [Theory]
    [InlineData(-1, 0, 1000, "never closed")]
    [InlineData(10, 100, 900, "cut short")]
    [InlineData(4, 0, 1000, "counts 4 records")]
    public void Open_WrongRecordCount_ReadsWhatIsThereAndWarns(
        int stated,
        int cut,
        int samples,
        string warning
    )
    {
        using var recording = Open(
            "a.edf",
            (EdfWriter.Ramps() with { StatedRecords = stated }).ToBytes()[..^cut]
        );
        Assert.Equal((samples - 1) / 10.0, Row(recording, 0)[^1], 1e-4);
        Assert.Contains(warning, Assert.Single(recording.Warnings));
    }

    [Theory]
    [InlineData(0, "empty")]
    [InlineData(300, "cut short")]
    [InlineData(1300, "not one whole record")]
    public void Open_NoWholeRecord_NamesTheFileAndCause(int length, string cause) =>
        Assert.Matches($"a.edf: .*{cause}", Refusal("a.edf", EdfWriter.Ramps().ToBytes()[..length]));

    [Fact]
    public void Prepare_Discontinuous_PlacesEventsByTheClockAndDropsThoseAtTheGap()
    {
        Write(
            "a.edf",
            (
                EdfWriter.Ramps() with
                {
                    RecordStarts = [0.5, 1.5, 2.5, 3.5, 4.5, 20.5, 21.5, 22.5, 23.5, 24.5],
                    Annotations = [(1.5, "T1"), (5, "T1"), (10, "T2"), (21.5, "T2")],
                }
            ).ToBytes()
        );
        var prepared = Prepare("files: a.edf, classes: [T1, T2], segment: [0, 1]");

        AssertClose([10, 60], [Signals(prepared, 0)[0], Signals(prepared, 1)[0]]);
        Assert.Equal(
            KeyValuePair.Create("crosses a gap in the recording", 2),
            Assert.Single(prepared.DroppedByReason)
        );
    }

    [Fact]
    public void Open_MixedRates_TakesTheEegsUnlessOthersAreNamed()
    {
        var bytes = new EdfWriter(
            2,
            new("EMG", 200, _ => 1),
            new("C3", 100, _ => 2),
            new("Resp", 10, _ => 3)
        ).ToBytes();
        using var usual = Open("a.edf", bytes);
        using var named = Open("a.edf", options: new ReadOptions { Channels = ["emg"] });

        Assert.Equal((100, 200), (usual.Rate, named.Rate));
        Assert.Equal([200, null, 10], usual.Channels.Select(channel => channel.OtherRate));
    }

    [Theory]
    [InlineData(0, "3@2 1@4")]
    [InlineData(0xFF00, "3@2 1@4")]
    public void Open_BdfStatus_GivesTriggersWithoutAmplifierBitsOrTheIdleLevel(int idle, string expected)
    {
        int[] codes = [0, 0, 3, 3, 1, 1, 0x10000, 0];
        var writer = new EdfWriter(
            1,
            new("C3", 8, _ => -70_000),
            new("Status", 8, at => 0x980000 | idle | codes[at], "Boolean")
        )
        {
            Bdf = true,
        };
        using var recording = Open("a.bdf", writer.ToBytes());

        Assert.Equal(expected, Events(recording));
        Assert.Equal(-7000, Row(recording, 0)[0], 1e-3);
    }
}
