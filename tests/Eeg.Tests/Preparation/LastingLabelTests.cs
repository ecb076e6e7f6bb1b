using EegSearch.Eeg.Tests.Writers;
using EegSearch.Tests;

namespace EegSearch.Eeg.Tests.Preparation;

/// <summary>Labels of whole recordings, of people, and of events with a duration.</summary>
public sealed class LastingLabelTests : DataTests
{
    private const string ByFolder =
        "files: '{class}/s{subject}.edf', classes: [control, patient], segment: [0, 10]";
    private const string ByTable =
        "files: 's{subject}.edf', segment: [0, 10], labels: {table: people.csv, column: group}";

    private int _written;

    // A ramp's value tells where a segment starts: it rises by 10 µV a second.
    [Theory]
    [InlineData("segment: [0, 4]", "0 4")]
    [InlineData("segment: [0, 4], every: 3", "0 3 6")]
    [InlineData("segment: [0, 2], span: [3, 8]", "3 5")]
    [InlineData("segment: [0, 2], span: [5, 60]", "5 7")]
    [InlineData("segment: [-1, 4]", "0 5")]
    public void Prepare_ClassInThePath_CutsThroughEachRecording(string keys, string starts)
    {
        Write("s1_rest.edf", EdfWriter.Ramps().ToBytes());
        Recordings("s1_task.edf");
        var prepared = Prepare($"files: 's{{subject}}_{{class}}.edf', {keys}");

        Assert.Equal(starts, Starts(prepared, "rest"));
        Assert.Empty(prepared.Warnings);
        Assert.All(prepared.File.Table.Provenance!.Sources, source => Assert.Equal(1, source.Stretch));
    }

    [Fact]
    public void Prepare_ClassesWithSeparatorsAndOtherCase_FindsThemAndLeavesOthersOut()
    {
        Recordings("a_b_Eyes_Open.edf", "a_b_task.edf", "a_other.edf");
        var prepared = Prepare(
            "files: '{subject}_{class}.edf', classes: [eyes_open, task], segment: [0, 10]"
        );

        Assert.Equal("eyes_open/a_b/1/1 task/a_b/1/2", Listing(prepared));
        Assert.Contains("'other' is not among 'classes'", Assert.Single(prepared.Warnings));
    }

    [Theory]
    [InlineData("", "control/1/1/1 patient/1/1/2", true)]
    [InlineData(", subjects_differ_by_class: false", "control/1/1/1 patient/1/1/2", false)]
    [InlineData(
        ", subjects_differ_by_class: true, subjects: 1",
        "control/control-1/1/1 patient/patient-1/1/1",
        false
    )]
    public void Prepare_OneNameInTwoClasses_IsOnePersonUnlessTheFileSays(
        string keys,
        string expected,
        bool warns
    )
    {
        Recordings("control/s1.edf", "patient/s1.edf");
        var prepared = Prepare(ByFolder + keys);

        Assert.Equal(expected, Listing(prepared));
        Assert.Equal(
            warns,
            prepared.Warnings.Any(warning =>
                warning.Contains("subjects_differ_by_class", StringComparison.Ordinal)
            )
        );
    }

    [Fact]
    public void Prepare_OneNameInTwoFolders_Warns()
    {
        Recordings("control/s1.edf", "patient/s1.edf");
        Assert.Contains(
            "more than one folder",
            Assert.Single(Prepare("files: '*/s{subject}.edf', classes: [T1, T2], segment: [0, 1]").Warnings)
        );
    }

    [Theory]
    [InlineData("Subject,Group\nSubject07,a\nSubject08,b\nSubject09,n/a\n")]
    [InlineData("Our people\n\nage;group;participant_id\n3;b;sub-08\n4;a;sub-07\n")]
    [InlineData("code,group\n7.0,a\n8,b\n")]
    [InlineData("id,group\nVP_07,a\nVP_08,b\n")]
    public void Prepare_LabelsFromATable_MatchesSpellingsAndNamesTheUnlabelled(string table)
    {
        Recordings("s07.edf", "s8.edf", "s9.edf");
        Folder.Write("people.csv", table);
        var prepared = Prepare(ByTable);

        Assert.Equal("a/7/1/1 b/8/1/1", Listing(prepared));
        Assert.Contains("no label for subject '9'", Assert.Single(prepared.Warnings));
    }

    [Theory]
    [InlineData("id,group\nC1,a\nP1,b\nP2,a\n", "no label for subject '1', '2'")]
    [InlineData(
        "id,group\n1,a\n2,a\nsub-01,b\n",
        "people.csv:4: Subject 'sub-01' has the label 'b' here and 'a' above"
    )]
    [InlineData("id,groups\n1,a\n", "Did you mean 'groups'?")]
    [InlineData("id,group\n1,21\n2,35\n3,19\n4,62\n5,40\n", "classifies")]
    public void Prepare_TableThatCannotLabel_SaysWhy(string table, string expected)
    {
        Recordings("s1.edf", "s2.edf", "s3.edf", "s4.edf", "s5.edf");
        Folder.Write("people.csv", table);
        Assert.Contains(expected, RefusalToPrepare(ByTable));
    }

    [Fact]
    public void Prepare_BidsColumnAndTask_TakesParticipantsAndThatTask()
    {
        Recordings([
            .. from subject in "12"
            from task in (string[])["rest", "odd"]
            select $"b/sub-0{subject}/eeg/sub-0{subject}_task-{task}_run-1_eeg.edf",
        ]);
        Folder.Write("b/participants.tsv", "participant_id\tgroup\nsub-01\tpd\nsub-02\thc\n");
        var both = Prepare("files: b, labels: group, segment: [0, 10], runs: 1");

        Assert.Equal(
            "pd/1/1/1 hc/2/1/1",
            Listing(Prepare("files: b, labels: group, segment: [0, 10], task: rest"))
        );
        Assert.Equal("pd/1/1/odd-1 pd/1/1/rest-1 hc/2/1/odd-1 hc/2/1/rest-1", Listing(both));
        Assert.Matches("'odd', 'rest'.*'task: odd'", Assert.Single(both.Warnings));
    }

    [Fact]
    public void Prepare_HypnogramBesideIt_CutsEachStageAsFarAsWasRecorded()
    {
        Write("night/SC4001E0-PSG.edf", (EdfWriter.Ramps() with { Annotations = [] }).ToBytes());
        Write(
            "night/SC4001EC-Hypnogram.edf",
            new EdfWriter(3) { Stages = [(0, 5, "W"), (5, 1, "W"), (6, 600, "N2")] }.ToBytes()
        );
        const string Keys = "files: night, classes: [W, N2], segment: [0, 2]";
        var prepared = Prepare(Keys + ", every: 2");

        Assert.Equal(("0 2", "6 8"), (Starts(prepared, "W"), Starts(prepared, "N2")));
        Assert.Contains("shorter than a segment", Assert.Single(prepared.Dropped).Reason);
        Assert.Contains("add 'every: 2'", Assert.Single(Prepare(Keys).Warnings));
    }

    [Fact]
    public void Prepare_StageAcrossAPause_EndsByTheClock()
    {
        // Three seconds are missing after the second record, so W holds the stored seconds 0 to 3.
        Write(
            "a.edf",
            (
                EdfWriter.Ramps() with
                {
                    Annotations = [],
                    RecordStarts = [0, 1, 5, 6, 7, 8, 9, 10, 11, 12],
                    Stages = [(0, 6, "W"), (6, 2, "N2")],
                }
            ).ToBytes()
        );
        var prepared = Prepare("files: a.edf, classes: [W, N2], segment: [0, 1], every: 1");

        Assert.Equal(("0 1 2", "3 4"), (Starts(prepared, "W"), Starts(prepared, "N2")));
    }

    [Fact]
    public void Prepare_SpanFromEventsWithoutDuration_CutsThroughIt()
    {
        Write("a.edf", EdfWriter.Ramps().ToBytes());
        Assert.Equal(
            "1.5 2 5.5 6",
            Starts(Prepare("files: a.edf, classes: [T1, T2], segment: [0, 0.5], span: [0.5, 1.5]"), "T1")
        );
    }

    [Fact]
    public void Prepare_ClassZero_IsAnEventOnlyIfNamed()
    {
        Folder.Write(
            "a.csv",
            "C3,C4,label\n"
                + string.Concat(Enumerable.Range(0, 400).Select(at => $"{at / 10.0},1,{at / 100 % 2}\n"))
        );
        Assert.Equal(
            "0 2",
            Starts(Prepare("files: a.csv, rate: 100, classes: {open: 0, closed: 1}, segment: [0, 1]"), "open")
        );
    }

    [Fact]
    public void Read_ModelOfLabelledRecordings_CutsANewOneAsItsOwnWere()
    {
        var spec = Spec("files: '{class}.edf', segment: [0, 2], every: 3, span: [1, 9], gain: 2");
        var segments = SegmentReader
            .Read(
                spec,
                Write("new.edf", EdfWriter.Ramps().ToBytes()),
                new(["C3"], 100, 200, ["T1", "T2"]),
                null,
                CancellationToken.None
            )
            .ToList();

        AssertClose([20, 80, 140], [.. segments.Select(segment => segment.Signals[0])]);
        Assert.All(segments, segment => Assert.Null(segment.Label));
    }

    // The counts are those that MNE and NumPy give for the same files.
    [Theory]
    [InlineData(
        "ssvep-exo",
        "subject{subject}/*_raw.fif', classes: [1, 2, 3, 4], segment: [2, 4], gain: 0.001",
        8,
        "96 96 96 96"
    )]
    [InlineData("muse-p300", "subject{subject}/*/*.csv', classes: [1, 2], segment: [0, 0.8]", 4, "2283 426")]
    [InlineData("eegmat", "Subject{subject}_{class}.edf', segment: [0, 4], span: [0, 60]", 19, "120 120")]
    public void Prepare_PublicSetAsDownloaded_GivesItsSegmentsWithoutWarnings(
        string folder,
        string keys,
        int channels,
        string counts
    )
    {
        var prepared = Prepare($"files: '{Repository.RealData(folder)}/{keys}");
        var table = prepared.File.Table;

        Assert.Equal(
            (channels, counts),
            (
                table.Channels.Count,
                string.Join(
                    ' ',
                    table
                        .Segments.CountBy(segment => segment.Label)
                        .OrderBy(count => count.Key)
                        .Select(count => count.Value)
                )
            )
        );
        Assert.Empty(prepared.Warnings);
    }

    private static string Starts(PreparedDataset prepared, string className) =>
        string.Join(
            ' ',
            prepared
                .File.Table.Segments.Index()
                .Where(segment => prepared.File.Table.Classes[segment.Item.Label] == className)
                .Select(segment => $"{Math.Round(Signals(prepared, segment.Index)[0] / 10.0, 2) + 0:0.##}")
        );

    private void Recordings(params string[] names) =>
        Array.ForEach(names, name => Write(name, EdfWriter.Ramps(offset: 7 * ++_written).ToBytes()));
}
