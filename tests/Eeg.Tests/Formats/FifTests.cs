using System.IO.Compression;
using EegSearch.Eeg.Tests.Writers;

namespace EegSearch.Eeg.Tests.Formats;

public sealed class FifTests : DataTests
{
    [Fact]
    public void Open_RawWithASkip_LeavesItMissingAndCountsEventsFromTheFirstSample()
    {
        using var recording = Open("a.fif", Fif.Raw());
        AssertClose([20, 40, double.NaN, double.NaN, 60, 80], Row(recording, 1));
        Assert.Equal("go:now@1", Events(recording));
    }

    [Fact]
    public void Open_Gzipped_ReadsTheSame()
    {
        using (var packing = new GZipStream(File.Create(Folder.PathOf("a.fif.gz")), CompressionLevel.Fastest))
        {
            packing.Write(Fif.Raw());
        }

        using var recording = Open("a.fif.gz");
        Assert.Equal(8, Row(recording, 0)[^1], 1e-4);
    }

    [Fact]
    public void Open_Split_JoinsTheParts()
    {
        Write("a-1.fif", Fif.File(Fif.Block(102, Fif.Integers(300, 2, 20))));
        var next = Fif.Block(118, Fif.Integers(115, 2), Fif.Text(118, "a-1.fif"));
        using var recording = Open("a.fif", Fif.File(Fif.Block(102, Fif.Integers(300, 1, 10)), next));
        AssertClose([2, 4], Row(recording, 0));
    }

    [Fact]
    public void Open_CutShort_ReadsTheWholeBuffersAndWarns()
    {
        using var recording = Open("a.fif", Fif.Raw()[..^45]);
        Assert.Equal(2, recording.Samples);
        Assert.Contains("cut short", Assert.Single(recording.Warnings));
    }

    [Fact]
    public void Prepare_Epochs_TakesClassesAndSubjectsFromTheFileAndCutsFromTimeZero()
    {
        Write("a-epo.fif", Fif.Epochs());
        var prepared = Prepare("files: a-epo.fif, segment: [0, 0.02]");

        Assert.Equal(["left", "right"], prepared.File.Table.Classes);
        Assert.Equal("right/7/1/1 left/8/1/1", Listing(prepared));
        AssertClose([7, 8, 10, 11], Signals(prepared, 1));
    }
}
