using EegSearch.Eeg.Formats.Matlab;
using EegSearch.Eeg.Tests.Writers;
using PureHDF;

namespace EegSearch.Eeg.Tests.Formats;

public sealed class MatlabTests : DataTests
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Prepare_ArraysWithSegmentsLast_FindsTheAxesByTheLabels(bool compressed)
    {
        var names = Mat.Cell(Mat.Text("C3"), Mat.Text("C4"));
        Write(
            "a.mat",
            Mat.File(
                compressed,
                ("data", Mat.Numbers([2, 4, 3], at => at)),
                ("y", Mat.List(2, 1, 2)),
                ("fs", Mat.List(100)),
                ("channels", names)
            )
        );
        var prepared = Prepare("files: a.mat");

        Assert.Equal("2/1/1/1 1/1/1/1 2/1/1/1", Listing(prepared));
        AssertClose([8, 10, 12, 14, 9, 11, 13, 15], Signals(prepared, 1));
    }

    [Fact]
    public void Open_Version73_ReversesTheAxes()
    {
        new H5File
        {
            ["X"] = new short[,]
            {
                { 1, -4 },
                { 2, -5 },
                { 3, -6 },
            },
            ["fs"] = new[] { 128.0 },
        }.Write(Folder.PathOf("a.mat"));
        using var recording = Open("a.mat");

        AssertClose([-4, -5, -6], Row(recording, 1));
        Assert.Equal(128, recording.Rate);
    }

    [Fact]
    public void CellIndex_WithThisPureHdf_IsAvailable() => Assert.True(CellIndex.IsAvailable);

    [Fact]
    public void Open_CompressedDataThatAskForADictionary_Refuses()
    {
        var bytes = Mat.File(compressed: true, ("X", Mat.Numbers([2, 9], at => at)));
        bytes[137] = 0x20;
        Assert.Contains("cannot be unpacked", Refusal("a.mat", bytes));
    }

    [Fact]
    public void Open_CellsNestedTooDeep_Refuses()
    {
        var nest = Enumerable.Range(0, 40).Aggregate(Mat.List(1), (inner, _) => Mat.Cell(inner));
        Assert.Contains("the limit is 32", Refusal("a.mat", Mat.File(compressed: true, ("X", nest))));
    }

    [Fact]
    public void Open_ShapeFarLargerThanTheFile_Refuses() =>
        Assert.Contains(
            "fewer numbers",
            Refusal(
                "a.mat",
                Mat.File(false, ("X", Mat.List(1) with { Shape = [2_000_000_000, 2_000_000_000] }))
            )
        );

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Open_Eeglab_ReadsSignalsInsideOrBesideAndEventsFromOne(bool inside)
    {
        Write("a.fdt", [.. Enumerable.Range(0, 12).SelectMany(at => BitConverter.GetBytes((float)at))]);
        using var recording = Open(
            "a.set",
            Eeglab(inside ? Mat.Numbers([2, 6], at => at) : Mat.Text("a.fdt"), trials: 1)
        );

        AssertClose([1, 3, 5, 7, 9, 11], Row(recording, 1));
        Assert.Equal(("C3 C4", "left@1 rt@2 7@4"), (Names(recording), Events(recording)));
    }

    [Fact]
    public void Prepare_EpochedEeglab_TakesTheClassAtTimeZero()
    {
        Write("a.set", Eeglab(Mat.Numbers([2, 3, 2], at => at), trials: 2));
        var prepared = Prepare("files: a.set");

        Assert.Equal("left/1/1/1 7/1/1/1", Listing(prepared));
        AssertClose([6, 8, 10, 7, 9, 11], Signals(prepared, 1));
    }

    [Fact]
    public void Open_EeglabSignalsCutShort_NamesThem()
    {
        Write("a.fdt", new byte[40]);
        Assert.Contains(
            "a.fdt: The file has 40 bytes",
            Refusal("a.set", Eeglab(Mat.Text("a.fdt"), trials: 1))
        );
    }

    internal static byte[] Eeglab(Mat data, int trials) =>
        Mat.File(
            false,
            (
                "EEG",
                Mat.Struct(
                    "nbchan pnts trials srate xmin data chanlocs event",
                    [
                        Mat.List(2),
                        Mat.List(6 / trials),
                        Mat.List(trials),
                        Mat.List(100),
                        Mat.List(-0.01),
                        data,
                        Mat.Struct("labels", [Mat.Text("C3")], [Mat.Text("C4")]),
                        Mat.Struct(
                            "type latency",
                            [Mat.Text("left"), Mat.List(2)],
                            [Mat.Text("rt"), Mat.List(3)],
                            [Mat.List(7), Mat.List(5)]
                        ),
                    ]
                )
            )
        );
}
