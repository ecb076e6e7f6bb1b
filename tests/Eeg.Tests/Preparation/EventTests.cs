using EegSearch.Eeg.Tests.Writers;

namespace EegSearch.Eeg.Tests.Preparation;

/// <summary>Triggers, files of events beside a recording, and the choice between sources of events.</summary>
public sealed class EventTests : DataTests
{
    private const string Keys = "files: a.edf, classes: {a: 1, b: 2}, segment: [0, 0.5]";

    [Theory]
    [InlineData("0 0 1 3 3 3 0 0", "3@2")]
    [InlineData("0 0 3 3 3 2 0 0", "3@2")]
    [InlineData("0 1 0 2 0 0 0 0", "1@1 2@3")]
    [InlineData("0 2 2 1 1 0 0 0", "2@1 1@3")]
    [InlineData("5 5 0 0 0 2 2 0", "5@0 2@5")]
    [InlineData("65280 65281 65281 65280 65282 65282 65280 65280", "1@1 2@4")]
    [InlineData("255 255 255 1 1 255 255 255", "1@3")]
    public void Open_TriggerChannel_GivesEachSettledCode(string levels, string expected)
    {
        var codes = Array.ConvertAll(levels.Split(' '), int.Parse);
        using var recording = Open(
            "a.bdf",
            new EdfWriter(1, new("C3", 8, at => at), new("Status", 8, at => codes[at], "Boolean"))
            {
                Bdf = true,
            }.ToBytes()
        );
        Assert.Equal(expected, Events(recording));
    }

    [Fact]
    public void Open_BioSemiAfterAPause_BreaksTheRecordingThere()
    {
        using var recording = Open(
            "a.bdf",
            new EdfWriter(
                1,
                new("C3", 8, at => at),
                new("Status", 8, at => at is 0 or 5 ? 0x10000 : 0, "Boolean")
            )
            {
                Bdf = true,
            }.ToBytes()
        );
        Assert.Equal([5], recording.Timeline.Breaks);
    }

    [Fact]
    public void Prepare_NoiseOnAnUnusedTrigger_TakesTheAnnotations()
    {
        var writer = new EdfWriter(
            10,
            new("C3", 100, at => at),
            new("Trigger", 100, at => (at * at % 71) - 35)
        )
        {
            Annotations = [(1, "1"), (3, "2")],
        };
        Write("a.edf", writer.ToBytes());
        Assert.Equal("a/1/1/1 b/1/1/1", Listing(Prepare(Keys)));
    }

    [Theory]
    [InlineData("", "a/1/1/1 b/1/1/1", "trial_type")]
    [InlineData(", marker: value", "b/1/1/1 a/1/1/1 a/1/1/1", "value")]
    public void Prepare_TwoNumberings_TakesOneColumnAndNamesIt(string keys, string expected, string column)
    {
        Write("a.edf", EdfWriter.Ramps().ToBytes());
        Folder.Write("A_Events.TSV", "onset\ttrial_type\tvalue\n1\t1\t2\n2\t2\t1\n3\t7\t1\n");
        var prepared = Prepare(Keys + keys);

        Assert.Equal(expected, Listing(prepared));
        Assert.Equal([$"column '{column}' of the events table"], prepared.LabelSources);
    }

    [Fact]
    public void Prepare_RunWithOneClass_KeepsTheColumnOfTheRunBefore()
    {
        Array.ForEach(["a.edf", "b.edf"], name => Write(name, EdfWriter.Ramps(offset: name[0]).ToBytes()));
        Folder.Write("a_events.tsv", "onset\ttrial_type\tvalue\n1\t1\t8\n2\t2\t9\n");
        Folder.Write("b_events.tsv", "onset\ttrial_type\tvalue\n1\t1\t2\n2\t7\t1\n");

        Assert.Equal(
            "a/1/1/1 b/1/1/1 a/1/1/2",
            Listing(Prepare(Keys.Replace("a.edf", "'*.edf'", StringComparison.Ordinal)))
        );
    }

    [Fact]
    public void Prepare_ClassesNamedByAWordAndACode_TakesEachFromItsColumn()
    {
        Write("a.edf", EdfWriter.Ramps().ToBytes());
        Folder.Write("a_events.tsv", "onset\ttrial_type\tvalue\n1\tleft\t1\n2\tright\t2\n");

        Assert.Equal(
            "a/1/1/1 b/1/1/1",
            Listing(Prepare("files: a.edf, classes: {a: left, b: 2}, segment: [0, 0.5]"))
        );
    }

    // The FIF recording starts at sample 50, from which MNE counts.
    [Theory]
    [InlineData("a-eve.txt", "51 0 7\n")]
    [InlineData("a_annot.txt", "# MNE-Annotations\n# onset, duration, description\n0.51,0,7\n")]
    [InlineData("a-annot.csv", "onset,duration,description\n1970-01-01 00:00:00.510,0,7\n")]
    [InlineData("a-EVE.fif", null)]
    public void Open_MneEventsBesideIt_CountsFromTheRecordersStart(string name, string? text)
    {
        Write(
            name,
            text is null
                ? Fif.File(Fif.Block(361, Fif.Integers(3561, 51, 0, 7)))
                : System.Text.Encoding.UTF8.GetBytes(text)
        );
        using var recording = Open("a_raw.fif", Fif.Raw());
        Assert.Equal(1, recording.Markers.Single(marker => marker.Label == "7").Sample, 1e-6);
    }

    [Theory]
    [InlineData(0, "EDGE boundary")]
    [InlineData(0.2, "BAD_ACQ_SKIP")]
    public void Prepare_JoinOrPaddingFromMne_DropsTheSegmentAcrossIt(double duration, string mark)
    {
        Write("a.edf", (EdfWriter.Ramps() with { Stages = [(5.2, duration, mark)] }).ToBytes());
        Assert.Equal(
            5,
            Assert.Single(Prepare("files: a.edf, classes: [T1, T2], segment: [0, 1]").Dropped).Onset
        );
    }
}
