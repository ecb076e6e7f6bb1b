using EegSearch.Eeg.Tests.Writers;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Tests.Preparation;

public sealed class PreparationTests : DataTests
{
    private const string Classes = "classes: {left: T1, right: T2}";
    private const string Usual = $"files: 'S{{subject}}.edf', {Classes}, segment: [0, 1]";

    [Fact]
    public void Prepare_SegmentsAtBothEnds_KeepsThoseThatFitAndReportsTheRest()
    {
        Write("S1.edf", EdfWriter.Ramps().ToBytes());
        var fitting = Prepare($"files: S1.edf, {Classes}, segment: [-1, 2]");
        var longer = Prepare($"files: S1.edf, {Classes}, segment: [-1.01, 2.01]");

        AssertClose([0, 299.9], [Signals(fitting, 0)[0], Signals(fitting, 3)[^1]]);
        Assert.Equal("right/1/1/1 left/1/1/1", Listing(longer));
        Assert.Equal(
            new DroppedSegment("S1.edf", 8, 4, "1", "right", "reaches outside the recording"),
            longer.Dropped[1]
        );
        Assert.Equal(
            "Dropped 2 of 4 segments (reaches outside the recording: 2).",
            Assert.Single(longer.Warnings)
        );
    }

    [Fact]
    public void Prepare_Pattern_MatchesPaddedNumbersAndOrdersThemByValue()
    {
        string[] names =
        [
            "S010/S010R04",
            "S002/S002R12",
            "S002/S002R04",
            "S002/S002R05",
            "S002/S003R04",
            "S002/._S002R04",
            "S007/S007R04",
        ];
        foreach (var (index, name) in names.Index())
        {
            Write($"{name}.edf", EdfWriter.Ramps(index).ToBytes());
        }

        var prepared = Prepare(
            $"files: 'S{{subject}}/*S{{subject}}R{{run}}.edf', runs: [4, 12], exclude_subjects: 7, {Classes}, segment: [0, 1]"
        );
        Assert.Equal(
            ["2/4", "2/12", "10/4"],
            prepared.File.Table.Segments.Chunk(4).Select(run => $"{run[0].Subject}/{run[0].Run}")
        );
        Assert.Equal("Subject 10 has no segment in run '12'.", Assert.Single(prepared.Warnings));
    }

    [Fact]
    public void Prepare_ChannelsInAnotherOrderAndSpelling_AlignsThemAndLeavesOutEog()
    {
        Write("S1.edf", EdfWriter.Ramps(channels: "C3.. EOG-left C4..").ToBytes());
        Write(
            "S2.edf",
            new EdfWriter(10, new("EEG C4", 100, _ => 40), new("c3", 100, at => at))
            {
                Annotations = [(1, "T1"), (2, "T2")],
            }.ToBytes()
        );
        var prepared = Prepare(Usual);

        Assert.Equal(["C3..", "C4.."], prepared.File.Table.Channels);
        AssertClose([10, 4], [Signals(prepared, 4)[0], Signals(prepared, 4)[100]]);
        Assert.StartsWith(
            "S2.edf: Flat channels, which never change: 'C4..'",
            Assert.Single(prepared.Warnings)
        );
        Assert.Equal(["EOG-left"], Prepare(Usual + ", subjects: 1, channels: eog-left").File.Table.Channels);
    }

    [Fact]
    public void Prepare_SeveralMisfits_NamesEachFileAtOnce()
    {
        Write("S1.edf", EdfWriter.Ramps().ToBytes());
        Write("S2.edf", EdfWriter.Ramps(rate: 50).ToBytes());
        Write("S3.edf", EdfWriter.Ramps(channels: "C3 C4").ToBytes());

        Assert.Matches(
            "S2.edf: The file is sampled at 50 Hz.*\n.*S3.edf: The file has no channel 'Cz..'",
            RefusalToPrepare(Usual)
        );
        Assert.Equal(12, Prepare(Usual + ", resample: 50, channels: [C3, C4]").File.Table.Segments.Count);
    }

    [Fact]
    public void Prepare_CopyOfARecordingAndASubjectWithOneClass_WarnsOfBoth()
    {
        Write("S1.edf", EdfWriter.Ramps().ToBytes());
        Write("S2.edf", EdfWriter.Ramps().ToBytes());
        Write("S3.edf", (EdfWriter.Ramps(7) with { Annotations = [(1, "T1")] }).ToBytes());

        Assert.Collection(
            Prepare(Usual).Warnings,
            warning => Assert.Equal("Subject 3 has no segment of class 'right'.", warning),
            warning =>
                Assert.StartsWith(
                    "S2.edf: The same recording appears twice: this is a duplicate of S1.edf",
                    warning
                )
        );
    }

    [Theory]
    [InlineData($"files: nothing.edf, {Classes}", "No recording matches 'nothing.edf'")]
    [InlineData($"{Usual}, subjects: 1..3", "no data for subject '2', '3'")]
    [InlineData($"{Usual}, channels: [C5]", "no channel 'C5'")]
    [InlineData($"{Usual}, rate: 250", "sampled at 100 Hz, but 'rate' says 250")]
    [InlineData(
        "files: S1.edf, classes: [T1, T3], segment: [0, 1]",
        "event 'T3' for class 'T3'. The events are: 'T1', 'T2'"
    )]
    [InlineData("files: S1.edf, segment: [0, 1]", "The file has: 'T1', 'T2'")]
    [InlineData($"files: S1.edf, {Classes}", "needs 'segment'")]
    [InlineData($"files: S1.edf, {Classes}, segment: [0, 3000]", "no segment left of class 'left', 'right'")]
    [InlineData($"files: S1.edf, {Classes}, segment: [0, 3000000]", "would take 3.4 GiB")]
    [InlineData("simulate: {subjects: 1000, segments: 1000, channels: 64, seconds: 60}", "take 1,831.1 GiB")]
    public void Prepare_Mistake_SaysWhatIsWrongAndLeavesNoFile(string keys, string message)
    {
        Write("S1.edf", EdfWriter.Ramps().ToBytes());
        Assert.Contains(message, RefusalToPrepare(keys));
        Assert.Empty(Directory.GetFiles(Folder.PathOf(".prepared")));
    }

    [Fact]
    public void Prepare_Outliers_AreJudgedWithinEachSubject()
    {
        // Among 20 values, a single different value lies 4.4 standard deviations from the mean. Subject 2's
        // amplitude is a hundred times larger throughout.
        double Size(int segment) => (segment == 6 ? 5 : 1) * (segment % 2 == 0 ? 1 : 100);
        Write(
            "a.npz",
            Npy.Zip(
                compressed: false,
                ("X", Npy.Numbers([40, 1, 2], at => Size(at / 2) * ((at % 2 * 2) - 1))),
                ("y", Npy.Numbers([40], at => at / 20)),
                ("subject", Npy.Numbers([40], at => 1 + (at % 2)))
            )
        );

        Assert.Equal(7, Assert.Single(Prepare("files: a.npz, reject: outliers").Dropped).Number);
        Assert.Empty(Prepare("files: a.npz, reject: {outliers: 4.4}").Dropped);
        Assert.Equal(21, Prepare("files: a.npz, reject: {peak_to_peak: 9}").Dropped.Count);
    }

    [Fact]
    public void Prepare_NonFiniteSample_DropsItsSegmentAndNamesTheChannel()
    {
        Write(
            "a.npz",
            Npy.Zip(
                false,
                ("X", Npy.Numbers([3, 2, 2], at => at == 6 ? double.PositiveInfinity : at)),
                ("y", Npy.List(0, 0, 1))
            )
        );
        var prepared = Prepare("files: a.npz, rate: 100");

        Assert.Equal("0/1/1/1 1/1/1/1", Listing(prepared));
        Assert.StartsWith("a.npz: Channels with missing or non-finite samples: 'E2'", prepared.Warnings[0]);
    }

    [Fact]
    public void Prepare_BadSpanOverASegment_DropsItWhenAsked()
    {
        Write("S1.edf", EdfWriter.Ramps().ToBytes());
        Folder.Write("S1_events.csv", "onset,duration,label\n1,0,T1\n3,0,T2\n5,0,T1\n4,1.01,BAD_blink\n");

        Assert.Empty(Prepare(Usual).Dropped);
        Assert.Equal(5, Assert.Single(Prepare(Usual + ", reject: flagged").Dropped).Onset);
    }

    [Theory]
    [InlineData("Atrás")]
    [InlineData("atra\u0301s")]
    public void Prepare_LabelSpelledAlmostAsAClass_IsLeftOutWithAWarning(string label)
    {
        Write(
            "S1.edf",
            (
                EdfWriter.Ramps() with
                {
                    Annotations = [(1, "atrás"), (3, "T2"), (5, label), (7, "T0")],
                }
            ).ToBytes()
        );
        var warnings = Prepare("files: S1.edf, classes: [atrás, T2], segment: [0, 1]").Warnings;
        Assert.StartsWith($"S1.edf: Events '{label}' are left out", Assert.Single(warnings));
    }

    [Fact]
    public void Parse_SeveralMistakes_ReportsThemAllByLine()
    {
        const string Text =
            "files: S{subjct}.edf\nsegment: [3, 0]\nclasses: {a: T1, b: T1}\nhighpas: 4\nreject: 200\nchannels: [C3, c3.]";
        var errors = Assert
            .Throws<InputException>(() => DatasetSpec.Parse("test", Text, "search.yaml"))
            .Errors;

        Assert.Equal([1, 2, 3, 4, 5, 6], errors.Select(error => error.Place.Line));
        Assert.Contains("Did you mean '{subject}'?", errors[0].Message);
    }

    [Theory]
    [InlineData("segment: [0, 1]")]
    [InlineData("files: a.edf, simulate: {}")]
    public void Parse_NotExactlyOneSource_Refuses(string keys) =>
        Assert.Contains(
            "either 'files' or 'simulate'",
            Assert.Throws<InputException>(() => Spec(keys)).Message
        );

    [Fact]
    public void Order_NamesWithNumbers_SortsByValue() =>
        Assert.Equal(
            ["2", "10", "S02", "S2", "S2b", "S10"],
            new[] { "S10", "10", "S2b", "S2", "2", "S02" }.Order(GroupNames.Order)
        );
}
