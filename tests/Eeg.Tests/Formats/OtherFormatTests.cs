using EegSearch.Eeg.Tests.Writers;
using EegSearch.Tests;
using static EegSearch.Eeg.Tests.Writers.XdfWriter;

namespace EegSearch.Eeg.Tests.Formats;

/// <summary>XDF, Neuroscan, the Berlin layout, and formats that are only named.</summary>
public sealed class OtherFormatTests : DataTests
{
    internal static byte[] Bbci =>
        Mat.File(
            false,
            ("cnt", Mat.Numbers([20, 2], at => at)),
            ("mrk", Mat.Struct("pos y", [Mat.List(3, 11), Mat.List(-1, 1)])),
            (
                "nfo",
                Mat.Struct(
                    "fs clab classes",
                    [
                        Mat.List(100),
                        Mat.Cell(Mat.Text("C3"), Mat.Text("C4")),
                        Mat.Cell(Mat.Text("left"), Mat.Text("foot")),
                    ]
                )
            )
        );

    [Fact]
    public void Open_XdfWithTwoClocks_PlacesMarkersByTheRecordersTime()
    {
        // On the recorder's clock the signals start at 10 s and the marker lies at 11.5 s.
        using var recording = Open(
            "a.xdf",
            XdfWriter.File(Samples(1000, 300), Offset(1, 1000, -990), Marker(4.5, "go"), Offset(2, 4, 7))
        );

        Assert.Equal(("C3 C4", "go@150", 100), (Names(recording), Events(recording), recording.Rate));
        Assert.Equal((2000, 2), (Row(recording, 0)[2], Row(recording, 1)[2]));
    }

    [Fact]
    public void Open_XdfWhoseClockWasReset_KeepsThePauseAndPlacesLaterMarkers()
    {
        using var recording = Open(
            "a.xdf",
            XdfWriter.File(
                Samples(1000, 300),
                Offset(1, 1000, -990),
                Offset(1, 1002, -990),
                Samples(5, 300),
                Offset(1, 5, 15),
                Offset(1, 7, 15),
                Marker(21, "after"),
                Marker(15, "within")
            )
        );

        Assert.Equal([300], recording.Timeline.Breaks);
        Assert.Equal("within@NaN after@400", Events(recording));
    }

    [Theory]
    [InlineData("clock_resets.xdf", 8, 27_815, 175)]
    [InlineData("minimal.xdf", 3, 9, 9)]
    [InlineData("openbci-v4.txt", 8, 5000, 0)]
    [InlineData("openbci-v6.txt", 8, 5000, 0)]
    [InlineData("emotiv-eye-state.csv", 14, 6000, 6)]
    [InlineData("sleep/SC4001E0-PSG.edf", 2, 30_000, 1)]
    public void Inspect_RealExport_FindsItsEegAndEvents(string name, int eeg, int samples, int events)
    {
        var summary = RecordingSummary.Read(Repository.RealData($"devices/{name}"), new());
        Assert.Equal(
            (eeg, samples, events),
            (summary.Channels.Count - summary.LeftOut.Count, summary.Samples, summary.Events.Values.Sum())
        );
    }

    [Theory]
    [InlineData(2, 60)]
    [InlineData(4, 60)]
    [InlineData(2, 0)]
    [InlineData(4, 0)]
    public void Open_Neuroscan_FindsTheSizeOfItsSamples(int sampleBytes, int statedSamples)
    {
        using var recording = Open(
            "a.cnt",
            CntWriter.Write(sampleBytes, 60, statedSamples, (10, 1), (40, 22))
        );

        Assert.Equal(("C3 C4", "1@10 22@40", 60), (Names(recording), Events(recording), recording.Samples));
        AssertClose([50, 50.5, 51], Row(recording, 1)[..3]);
    }

    [Fact]
    public void Prepare_BerlinLayout_MatchesClassesByCodeOrName()
    {
        Write("a.mat", Bbci);
        var prepared = Prepare("files: a.mat, classes: {l: -1, f: foot}, segment: [0, 0.02]");

        Assert.Equal("l/1/1/1 f/1/1/1", Listing(prepared));
        Assert.Equal([10, 11, 30, 31], Signals(prepared, 1));
    }

    [Theory]
    [InlineData("a.cnt", "RIFF", "ANT Neuro", "ant")]
    [InlineData("a.eeg", "EEG-1100", "Nihon Kohden", "nihon")]
    [InlineData("a.mff/signal1.bin", "x", "EGI", "egi")]
    [InlineData("a.cdt", "x", "Curry", "curry")]
    public void Prepare_FormatThatIsNotRead_GivesTheLinesThatConvertIt(
        string name,
        string start,
        string maker,
        string reader
    )
    {
        Folder.Write($"data/{name}", start.PadRight(32));

        Assert.All(["data", $"data/{name.Split('/')[0]}"], files =>
            Assert.Matches($"(?s){maker}.*read_raw_{reader}.*raw.save", RefusalToPrepare($"files: {files}"))
        );
    }

    // MNE writes the latencies of the uncut recording, and numbers the epochs from 0.
    [Fact]
    public void Prepare_EeglabEpochsFromMne_LabelsEachByItsEpochNumber()
    {
        Mat[] Event(string type, double latency, double epoch) =>
            [Mat.Text(type), Mat.List(latency), Mat.List(epoch)];
        var eeg = Mat.Struct(
            "nbchan pnts trials srate xmin data event",
            [
                Mat.List(1),
                Mat.List(10),
                Mat.List(3),
                Mat.List(100),
                Mat.List(0),
                Mat.Numbers([1, 10, 3], at => at),
                Mat.Struct("type latency epoch", Event("b", 11, 0), Event("a", 31, 1), Event("b", 51, 2)),
            ]
        );
        Write("a.set", Mat.File(false, ("EEG", eeg)));

        Assert.Equal("b/1/1/1 a/1/1/1 b/1/1/1", Listing(Prepare("files: a.set")));
    }
}
