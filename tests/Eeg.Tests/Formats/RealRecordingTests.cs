using EegSearch.Eeg.Formats;
using EegSearch.Eeg.Recordings;
using EegSearch.Eeg.Tests.Oracles;
using EegSearch.Eeg.Tests.Writers;
using EegSearch.Shared.Input;
using EegSearch.Tests;

namespace EegSearch.Eeg.Tests.Formats;

public sealed class RealRecordingTests : DataTests
{
    private static readonly List<Expected> _expected = Oracle.Read<Expected>("recordings.json");

    public static TheoryData<string> Paths => [.. _expected.Select(entry => entry.Path)];

    [Theory]
    [MemberData(nameof(Paths))]
    public void Open_RealRecording_AgreesWithMne(string path)
    {
        var expected = _expected.Single(entry => entry.Path == path);
        using var recording = FileFormats.Open(Repository.RealData(path), new ReadOptions());

        Assert.Equal((expected.Channels, expected.Samples), (recording.Channels.Count, recording.Samples));
        Assert.Equal(expected.Names, new[] { recording.Channels[0].Name, recording.Channels[^1].Name });
        Assert.Equal(expected.Rate, recording.Rate, 1e-6);
        Assert.Equal(expected.Events, RecordingSummary.Of(recording).Events.ToDictionary());
        if (expected.SumOfEventSamples is { } sum)
        {
            Assert.Equal(
                sum,
                recording.Markers.Where(recording.Contains).Sum(marker => Math.Round(marker.Sample))
            );
        }

        var readable = recording.Channels.Index().Where(channel => channel.Item.OtherRate is null).ToList();
        foreach (var row in expected.Rows)
        {
            var values = Row(recording, readable[row.Row].Index);
            Assert.Equal(row.Size, values.Sum(value => Math.Abs((double)value)), 1e-7 * row.Size);
            Assert.Equal(
                row.Weighted,
                values.Select((value, at) => value * Math.Cos(at)).Sum(),
                1e-7 * row.Size
            );
        }
    }

    [Fact]
    public void Inspect_AnnotationsOnly_CountsThem()
    {
        var summary = RecordingSummary.Read(
            Repository.RealData("formats/edf/mne-testing-data/SC4001EC-Hypnogram.edf"),
            new ReadOptions()
        );
        Assert.Empty(summary.Channels);
        Assert.Equal((154, 12), (summary.Events.Values.Sum(), summary.Events["Sleep stage W"]));
    }

    [Fact]
    public void Open_EeglabInHdf5_ReadsEventsAndNamesItsMissingSignals()
    {
        File.Copy(
            Repository.RealData("formats/eeglab/mne-testing-data/test_raw_h5.set"),
            Folder.PathOf("a.set")
        );
        Assert.Contains("'test_raw.fdt', which is missing", Refusal("a.set"));

        Write("test_raw.fdt", new byte[32 * 30504 * 4]);
        using var recording = Open("a.set");
        Assert.Equal((32, 128, 154), (recording.Channels.Count, recording.Rate, recording.Markers.Count));
        Assert.StartsWith("square@128.01 square@217.01 rt@266.55", Events(recording));
    }

    [Fact]
    public void Prepare_PhysioNet_GivesEverySegmentAndNamesTheOddRate()
    {
        var keys =
            $"files: '{Repository.RealData("eegmmidb")}', classes: {{left: T1, right: T2}}, segment: [0, 3], channels: [c3, CZ]";
        var table = Prepare(keys + ", exclude_subjects: [88, 89]").File.Table;

        Assert.Equal(
            (450, 230, 480),
            (table.Segments.Count, table.Segments.Count(segment => segment.Label == 0), table.Samples)
        );
        Assert.Equal(
            "1 2 3 4 5 6 7 8 9 10",
            string.Join(' ', table.Segments.Select(segment => segment.Subject).Distinct())
        );
        Assert.Matches(
            "S088R04.edf: The file is sampled at 128 Hz.*resample: 128",
            Assert.Throws<InputException>(() => Prepare(keys)).Message
        );
    }

    [Fact]
    public void Open_EvaluationSessionWithItsRealLabels_Has72OfEachClass()
    {
        File.Copy(Repository.RealData("bciiv2a/true_labels/A01E.mat"), Folder.PathOf("true_labels/A01E.mat"));
        TestSignal[] signals = [.. Enumerable.Repeat(new TestSignal("EEG", 250, at => at), 25)];
        var bytes = GdfWriter.Write(
            old: false,
            2,
            signals,
            [.. Enumerable.Range(0, 288).Select(at => (at, 783))]
        );
        using var recording = Open("A01E.gdf", bytes, new ReadOptions { Format = "bci-iv-2a" });
        Assert.Equal([72, 72, 72, 72], RecordingSummary.Of(recording).Events.Values);
    }

    [Fact]
    public void Inspect_BidsEventsTable_CountsItsClasses()
    {
        var path = Repository.RealData("weibo2014/nemar-events/sub-1_ses-0_task-imagery_run-0_events.tsv");
        Assert.Equal(Enumerable.Repeat(80, 7), RecordingSummary.Read(path, new ReadOptions()).Events.Values);
    }

    internal sealed record ExpectedRow(int Row, double Size, double Weighted);

    internal sealed record Expected(
        string Path,
        int Channels,
        string[] Names,
        double Rate,
        long Samples,
        Dictionary<string, int> Events,
        double? SumOfEventSamples,
        ExpectedRow[] Rows
    );
}
