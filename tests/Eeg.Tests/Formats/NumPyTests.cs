using EegSearch.Eeg.Recordings;
using EegSearch.Eeg.Tests.Writers;

namespace EegSearch.Eeg.Tests.Formats;

public sealed class NumPyTests : DataTests
{
    public static MatrixTheoryData<string, bool> Types =>
        new(
            [
                "<f8",
                ">f8",
                "<f4",
                ">f4",
                "<f2",
                "|i1",
                "|u1",
                "<i2",
                ">i2",
                "<u2",
                "<i4",
                ">u4",
                "<i8",
                ">u8",
            ],
            [true, false]
        );

    [Theory]
    [MemberData(nameof(Types))]
    public void Prepare_AnyTypeAndOrder_GivesTheSameSegments(string type, bool fortran)
    {
        var sign = type[1] == 'u' ? 1 : -1;
        double Value(int at) => sign * (fortran ? (at % 2 * 12) + (at / 2 % 3 * 4) + (at / 6) : at);
        Write(
            "a.npz",
            Npy.Zip(
                compressed: fortran,
                ("X", Npy.Numbers([2, 3, 4], Value, type, fortran)),
                ("y", Npy.Texts("right", "left"))
            )
        );
        var prepared = Prepare("files: a.npz");

        AssertClose([.. Enumerable.Range(12, 12).Select(at => (double)sign * at)], Signals(prepared, 1));
        Assert.Equal(["left", "right"], prepared.File.Table.Classes);
    }

    [Fact]
    public void Prepare_Groups_FiltersSegmentsAndOrdersNumericClassesByValue()
    {
        Write(
            "a.npz",
            Npy.Zip(
                compressed: false,
                ("X", Npy.Numbers([4, 1, 2], at => at)),
                ("y", Npy.List(10, 2, 2, 10)),
                ("subject", Npy.Texts("01", "01", "2", "3")),
                ("session", Npy.Texts("T")),
                ("run", Npy.List(4, 8, 4, 4))
            )
        );
        var prepared = Prepare("files: a.npz, subjects: 1..2");

        Assert.Equal(["2", "10"], prepared.File.Table.Classes);
        Assert.Equal("10/1/T/4 2/1/T/8 2/2/T/4", Listing(prepared));
    }

    [Fact]
    public void Open_PickledLabels_RefusesAndSaysHowToSaveThem()
    {
        var bytes = Npy.Zip(
            false,
            ("X", Npy.Numbers([2, 1, 2], at => at)),
            ("y", Npy.Raw("|O", [2], "pickle"u8.ToArray()))
        );
        Assert.Matches(@"'y' must be.*pickled.*astype\(str\)", Refusal("a.npz", bytes));
    }

    [Fact]
    public void Open_LabelsDoNotMatchSegments_Refuses() =>
        Assert.Contains(
            "3 labels for 2 segments",
            Refusal(
                "a.npz",
                Npy.Zip(false, ("X", Npy.Numbers([2, 1, 3], at => at)), ("y", Npy.List(0, 1, 0)))
            )
        );

    [Fact]
    public void Open_ShapeFarLargerThanTheFile_Refuses() =>
        Assert.Contains(
            "cut short",
            Refusal("a.npy", Npy.Raw("<f8", [2_000_000_000, 64, 2_000_000_000], new byte[8]))
        );

    [Fact]
    public void Prepare_Volts_WarnsUntilTheUnitIsGiven()
    {
        Write("a.npy", Npy.Numbers([2, 1, 2], at => (at + 1) * 1e-6));
        Folder.Write("a_events.csv", "label\nleft\nright\n");

        Assert.Contains("may be volts", Assert.Single(Prepare("files: a.npy, rate: 100").Warnings));
        AssertClose([3, 4], Signals(Prepare("files: a.npy, rate: 100, unit: V"), 1));
    }

    [Fact]
    public void Prepare_FilterWithoutARate_AsksForIt()
    {
        Write("a.npz", Npy.Zip(false, ("X", Npy.Numbers([2, 1, 30], at => at)), ("y", Npy.List(0, 1))));
        Assert.Contains("rate: 250", RefusalToPrepare("files: a.npz, highpass: 1"));
    }

    [Fact]
    public void Write_PreparedDataset_ReadsBackToTheSameHash()
    {
        var prepared = Prepare(
            "simulate: {subjects: [a, 10], sessions: 2, segments: 6, classes: [rest, move]}"
        );
        NpzExport.Write(prepared, Folder.PathOf("a.npz"), CancellationToken.None);
        Assert.Equal(
            Assert.IsType<string>(prepared.File.Table.Provenance?.ContentHash),
            Prepare("files: a.npz").File.Table.Provenance?.ContentHash
        );
    }

    [Fact]
    public void Convert_Recording_PreparesLikeTheOriginal()
    {
        NpzExport.Convert(
            Write("a.edf", EdfWriter.Ramps().ToBytes()),
            new ReadOptions(),
            Folder.PathOf("b.npz"),
            CancellationToken.None
        );
        const string Keys = "classes: [T1, T2], segment: [0, 1], highpass: 1";
        Assert.Equal(Prepare($"files: a.edf, {Keys}").File.Hash, Prepare($"files: b.npz, {Keys}").File.Hash);
    }
}
