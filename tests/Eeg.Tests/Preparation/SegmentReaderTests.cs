using EegSearch.Eeg.Tests.Writers;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Tests.Preparation;

public sealed class SegmentReaderTests : DataTests
{
    private const string Keys =
        "files: a.edf, classes: {left: T1, right: T2}, segment: [-0.5, 1.5], notch: 25, highpass: 2, resample: 64";

    private readonly PreparedDataset _prepared;

    public SegmentReaderTests()
    {
        Write("a.edf", Writer("C3 Cz C4").ToBytes());
        _prepared = Prepare(Keys);
    }

    [Fact]
    public void Read_SameSignalsAmongOtherChannels_GivesTheBitsThatTheSearchSaw()
    {
        var segments = Read(Write("b.edf", Writer("Pz c4. Fz CZ O1 C3").ToBytes()));

        Assert.Equal(
            [(1, 0), (3, 1), (5, 0), (8, 1)],
            segments.Select(segment => (segment.Onset, segment.Label!.Value))
        );
        Assert.All(segments.Index(), segment =>
            Assert.Equal(Signals(_prepared, segment.Index), segment.Item.Signals)
        );
    }

    [Fact]
    public void Read_PreparedNpz_IsNotFilteredAgain()
    {
        NpzExport.Write(_prepared, Folder.PathOf("a.npz"), CancellationToken.None);
        var segment = Read(Folder.PathOf("a.npz"))[3];

        Assert.Equal(Signals(_prepared, 3), segment.Signals);
        Assert.Equal(1, segment.Label);
    }

    [Fact]
    public void Read_EventsOfNoKnownClass_CutsAtThemUnlabelled()
    {
        var path = Write(
            "b.edf",
            (Writer("C3 Cz C4") with { Annotations = [(3, "cue"), (4, "blink")] }).ToBytes()
        );
        var segment = Assert.Single(Read(path, "cue"));

        Assert.Equal(["cue", "blink"], Read(path).Select(each => each.Event));
        Assert.Null(segment.Label);
        Assert.Equal(Signals(_prepared, 1), segment.Signals);
    }

    [Fact]
    public void Read_NoEvents_CutsOneSegmentAfterAnother() =>
        Assert.Equal(
            [0.5, 2.5, 4.5, 6.5, 8.5],
            Read(Write("b.edf", (Writer("C3 Cz C4") with { Annotations = [] }).ToBytes()))
                .Select(segment => segment.Onset)
        );

    [Fact]
    public void Read_ChannelMissing_NamesIt() =>
        Assert.Contains(
            "no channel 'Cz'",
            Assert.Throws<InputException>(() => Read(Write("b.edf", Writer("C3 C4").ToBytes()))).Message
        );

    // A channel's signal depends on its name and not on its position.
    private static EdfWriter Writer(string channels) =>
        EdfWriter.Ramps() with
        {
            Signals =
            [
                .. channels
                    .Split(' ')
                    .Select(name => new TestSignal(name, 100, at =>
                        at * at * char.ToUpperInvariant(name[1]) % 1009
                    )),
            ],
        };

    private List<ReadSegment> Read(string path, params string[] events)
    {
        var table = _prepared.File.Table;
        var target = new SegmentTarget(table.Channels, table.Rate, table.Samples, table.Classes);
        return [.. SegmentReader.Read(Spec(Keys), path, target, events, CancellationToken.None)];
    }
}
