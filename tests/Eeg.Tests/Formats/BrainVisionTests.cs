using System.Text;

namespace EegSearch.Eeg.Tests.Formats;

public sealed class BrainVisionTests : DataTests
{
    internal const string Markers =
        "[Marker Infos]\nMk1=New Segment,,1,1,0\nMk2=Stimulus,S  1,2,1,0\nMk3=Comment,a\\1b,3,1,0\n";

    [Theory]
    [InlineData("BINARY", "MULTIPLEXED", "\u0001\0\u0004\0\u0002\0\u0005\0\u0003\0\u0006\0")]
    [InlineData("BINARY", "VECTORIZED", "\u0001\0\u0002\0\u0003\0\u0004\0\u0005\0\u0006\0")]
    [InlineData("ASCII", "MULTIPLEXED", "1 4\n2 5\n3  6\n")]
    [InlineData("ASCII", "VECTORIZED", "1 2 3\n4 5 6")]
    public void Open_AnyLayout_GivesMicrovoltsAndMarkers(string format, string orientation, string data)
    {
        Folder.Write("a.eeg", data);
        Folder.Write("a.vmrk", Markers);
        using var recording = Open("a.vhdr", Header(format, orientation));

        AssertClose([0.5, 1, 1.5], Row(recording, 0));
        AssertClose([4000, 5000, 6000], Row(recording, 1));
        Assert.Equal(
            (250, "New Segment/@0 Stimulus/S  1@1 Comment/a,b@2"),
            (recording.Rate, Events(recording))
        );
    }

    [Fact]
    public void Open_SignalsMissing_NamesThatFile() =>
        Assert.Contains("'old name.eeg', which is missing", Refusal("a.vhdr", Header()));

    [Fact]
    public void Open_VectorizedAndCutShort_RefusesRatherThanShiftChannels()
    {
        Write("a.eeg", new byte[8]);
        Assert.Contains("cut short", Refusal("a.vhdr", Header(orientation: "VECTORIZED")));
    }

    // The files have been renamed since the header was written, as they often are.
    internal static byte[] Header(string format = "BINARY", string orientation = "MULTIPLEXED") =>
        Encoding.Latin1.GetBytes(
            $"""
            Brain Vision Data Exchange Header File Version 1.0
            [Common Infos]
            DataFile=old name.eeg
            MarkerFile=old name.vmrk
            DataFormat={format}
            DataOrientation={orientation}
            NumberOfChannels=2
            DataPoints=3
            SamplingInterval=4000
            [Binary Infos]
            BinaryFormat=INT_16
            [Channel Infos]
            Ch1=C3,,0.5,µV
            Ch2=C4,,,mV
            """
        );
}
