using EegSearch.Eeg.Tests.Writers;

namespace EegSearch.Eeg.Tests.Formats;

public sealed class LayoutTests : DataTests
{
    [Fact]
    public void Prepare_BciIv2a_NamesChannelsLabelsEvaluationCuesAndDropsFlagged()
    {
        Write("2a/A01T.gdf", Graz(25, 0, 770, 769, 771));
        Write("2a/A01E.gdf", Graz(25, 1, 783, 783, 783));
        Write("2a/A01E.mat", Mat.File(true, ("classlabel", Mat.List(1, 4, 2))));
        var prepared = Prepare(
            "files: 2a, format: bci-iv-2a, classes: {left: 769, right: right_hand}, reject: flagged"
        );

        Assert.Equal("left/1/E/1 right/1/E/2 right/1/T/1", Listing(prepared));
        Assert.Equal(
            (22, "C3", 1000),
            (prepared.File.Table.Channels.Count, prepared.File.Table.Channels[7], prepared.File.Table.Samples)
        );
        Assert.Equal(
            ("2a/A01T.gdf", "flagged as an artefact"),
            (prepared.Dropped.Single().File, prepared.Dropped[0].Reason)
        );
        Assert.Equal(30, Signals(prepared, 2)[0], 1e-4);
    }

    [Fact]
    public void Prepare_BciIv2b_TakesSubjectAndSessionFromTheName()
    {
        Write("B0203T.gdf", Graz(6, 0, 769, 770, 769));
        Write("B0204E.gdf", Graz(6, 1, 783, 783, 783));

        Assert.Equal(
            "left/2/3/1 right/2/3/1 left/2/3/2",
            Listing(Prepare("files: 'B*.gdf', format: bci-iv-2b, sessions: 3"))
        );
        Assert.Contains(
            "B0204E.mat, which is missing",
            RefusalToPrepare("files: 'B*.gdf', format: bci-iv-2b")
        );
        Write("true_labels/B0204E.mat", Mat.File(false, ("classlabel", Mat.List(1, 2))));
        Assert.Contains("2 labels for 3 cues", RefusalToPrepare("files: 'B*.gdf', format: bci-iv-2b"));
    }

    [Theory]
    [InlineData("A03T", 25, 500, "right/3/T/1 left/3/T/2 right/3/T/2")]
    [InlineData("B03E", 6, 750, "right/3/4/1 left/3/5/1 right/3/5/1")]
    public void Prepare_Bnci_CutsAtTheCueAndSkipsEmptyRunsAndLabelFiles(
        string name,
        int channels,
        int cue,
        string listing
    )
    {
        Mat Run(double[] trials, double[] labels, double[] flags) =>
            Mat.Struct(
                "X trial y fs artifacts",
                [
                    Mat.Numbers([1000, channels], at => at),
                    Mat.List(trials),
                    Mat.List(labels),
                    Mat.List(250),
                    Mat.List(flags),
                ]
            );
        Write(
            $"{name}.mat",
            Mat.File(
                true,
                (
                    "data",
                    Mat.Cell(Run([], [], []), Run([11, 21], [2, 1], [0, 1]), Run([1, 31], [1, 2], [0, 0]))
                )
            )
        );
        Write($"labels/{name}.mat", Mat.File(true, ("classlabel", Mat.List(1, 2))));
        var prepared = Prepare("files: ., format: bnci, segment: [0, 0.1], reject: flagged");

        Assert.Equal(listing, Listing(prepared));
        Assert.Equal(
            (channels - 3, 10 + cue, 30 + cue),
            (prepared.File.Table.Channels.Count, Signals(prepared, 0)[0], Signals(prepared, 2)[0])
        );
    }

    [Theory]
    [InlineData("")]
    [InlineData(", segment: [0, 4]")]
    [InlineData(", segment: [3, 7]")]
    public void Prepare_Weibo_CutsTheImageryFromTheEegChannels(string segment)
    {
        Write(
            "subject_4.mat",
            Mat.File(false, ("data", Mat.Numbers([64, 1600, 3], at => at)), ("label", Mat.List(7, 2, 1)))
        );
        var prepared = Prepare("files: ., format: weibo2014, classes: [left, right]" + segment);

        Assert.Equal(
            ("right/4/1/1 left/4/1/1", 60, 800),
            (Listing(prepared), prepared.File.Table.Channels.Count, prepared.File.Table.Samples)
        );
        Assert.Equal((64 * (1600 + 600)) + 60, Signals(prepared, 0)[59 * 800]);
    }

    [Fact]
    public void Prepare_Coretto_TakesOnlyCleanImaginedTrials()
    {
        int[][] labels =
        [
            [1, 9, 1],
            [2, 6, 1],
            [1, 6, 2],
            [1, 6, 1],
        ];
        var trials = Mat.Numbers([4, 24_579], at => at / 4 < 24_576 ? at : labels[at % 4][(at / 4) - 24_576]);
        Write("S02/S02_EEG.mat", Mat.File(false, ("EEG", trials)));
        var prepared = Prepare("files: ., format: coretto, classes: [arriba, atrás], reject: flagged");

        Assert.Equal("atrás/2/1/1 arriba/2/1/1", Listing(prepared));
        Assert.Equal((4 * ((2 * 4096) + 5)) + 3, Signals(prepared, 1)[(2 * 4096) + 5]);
    }

    [Fact]
    public void Prepare_BidsRoot_UsesItsTablesAndLeavesOutDerivatives()
    {
        const string Own = "bids/sub-02/ses-b/eeg/sub-02_ses-b_task-mi_run-3";
        Write("bids/sub-01/eeg/sub-01_task-mi_eeg.edf", EdfWriter.Ramps().ToBytes());
        Write("bids/derivatives/clean/sub-01/eeg/sub-01_task-mi_eeg.edf", EdfWriter.Ramps(5).ToBytes());
        Write($"{Own}_eeg.edf", EdfWriter.Ramps(9).ToBytes());
        Folder.Write($"{Own}_eeg.json", "{}");
        Folder.Write(
            $"{Own}_events.tsv",
            "onset\tduration\ttrial_type\tvalue\n2\t1\tright\t2\n4\t1\tleft\t1\n"
        );
        Folder.Write(
            "bids/task-mi_events.tsv",
            "onset\tduration\ttrial_type\tvalue\n1\t1\tleft\t1\n6\t1\tright\t2\n"
        );
        Folder.Write(
            "bids/task-mi_channels.tsv",
            "name\ttype\tunits\tstatus\nC3\tEEG\tuV\tgood\nCz\tEOG\tuV\tgood\nC4\tEEG\tuV\tbad\n"
        );
        var prepared = Prepare("files: bids, classes: {left: left, right: 2}, segment: [0, 1]");

        Assert.Equal("left/1/1/1 right/1/1/1 right/2/b/3 left/2/b/3", Listing(prepared));
        Assert.Equal(["C3..", "C4.."], prepared.File.Table.Channels);
        Assert.Contains("marked as bad", Assert.Single(prepared.Warnings));
    }

    // Three trials, the second rejected and the third in a run of its own.
    private static byte[] Graz(int channels, int offset, int first, int second, int third) =>
        GdfWriter.Write(
            old: false,
            16,
            [.. Enumerable.Repeat(new TestSignal("EEG", 250, at => at + offset), channels)],
            [
                (0, 32766),
                (100, 32766),
                (200, 768),
                (300, first),
                (1400, 1023),
                (1400, 768),
                (1500, second),
                (2600, 32766),
                (2700, 768),
                (2800, third),
            ]
        );
}
