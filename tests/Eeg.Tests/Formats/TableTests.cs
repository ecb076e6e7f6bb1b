using System.Text;
using EegSearch.Eeg.Recordings;
using EegSearch.Eeg.Tests.Writers;

namespace EegSearch.Eeg.Tests.Formats;

public sealed class TableTests : DataTests
{
    internal const string Plain = "time,C3,C4,marker\n0,1.5,-2,\n0.01,1000.25,3,é\n0.02,0,4,é\n0.03,7,5,2\n";

    [Theory]
    [InlineData(Plain)]
    [InlineData("time;C3;C4;marker\r\n0;1,5;-2;\r\n0,01;1.000,25;3;é\r\n0,02;0;4;é\r\n0,03;7;5;2,0\r\n")]
    [InlineData(
        "Subject 1\t\t\t\nRate\t100\t\t\n\n Time (ms) \tC3\tC4\tEvent\n"
            + "0\t1.5\t−2\t0\n10\t1000.25\t3\té\n\n20\t0\t4\té\n30\t7\t5\t2\n\t\t\t\n"
    )]
    [InlineData(
        "sep=,\n# made by hand\n,\"time\",\"C3\",\"C4\",label,\n"
            + "0,0,1.5,-2,n/a,\n1,0.01,\"1,000.25\",3,\"é\",\n2,0.02,0,4,é,\n3,0.03,7,5,2,"
    )]
    [InlineData("time,C3 (mV),C4,marker\r0,1.5e-3,-2\r0.01,1.00025,3,é\r0.02,0,4,é\r0.03,.007,+5,2\r")]
    [InlineData(
        "time,C3,C4,marker\ns,mV,uV,\n0,0.0015,-2,\n0.01,1.00025,3,é\n0.02,0,4,é\n0.03,0.007,5,2\n0.04,1"
    )]
    public void Open_CsvAsPeopleWriteIt_ReadsTheSame(string text) =>
        AssertPlain(Encoding.UTF8.GetBytes(text));

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-32", true)]
    [InlineData("latin1", false)]
    public void Open_CsvInAnyEncoding_ReadsTheSame(string encoding, bool marked) =>
        AssertPlain(Encoding.GetEncoding(encoding).GetBytes((marked ? "\uFEFF" : string.Empty) + Plain));

    [Theory]
    [InlineData("0.04,oops,1,\n", "a.csv:6: 'oops' in column 'C3' is not a number")]
    [InlineData("0.04,\"1,5\",1,\n", "a.csv:6: '1,5' in column 'C3' does not have the decimal point")]
    [InlineData("0.04,1\n0.05,1,2,\n", "a.csv:6: The row has 2 cells")]
    [InlineData("0.04,1,5,2,5,\n", "a.csv:6: The row has 5 cells")]
    [InlineData("0.04,1,2,\"left\n0.05,1,2,\n", "a.csv:6: A quotation mark")]
    public void Open_CsvWithABadRow_NamesTheLine(string rows, string message) =>
        Assert.Contains(message, Refusal("a.csv", Encoding.UTF8.GetBytes(Plain + rows)));

    [Fact]
    public void Open_CommaThatCouldMarkThousands_Refuses() =>
        Assert.Contains(
            "a.tsv:3: The comma in '1,234'",
            Refusal("a.tsv", "C3\tmarker\n998\t0\n1,234\t1\n"u8.ToArray())
        );

    [Fact]
    public void Open_SpreadsheetErrorInTheFirstColumn_IsNotTakenForAComment() =>
        Assert.Contains(
            "a.csv:4: '#DIV/0!'",
            Refusal("a.csv", "C3,C4,marker\n1,2,0\n#Note\n#DIV/0!,3,1\n4,5,0\n"u8.ToArray())
        );

    [Fact]
    public void Open_UnknownCodePage_SaysWhichWasAssumed()
    {
        using var recording = Open("a.csv", Encoding.Latin1.GetBytes(Plain));
        Assert.Contains("Windows-1252", Assert.Single(recording.Warnings));
    }

    [Fact]
    public void Open_Utf8WithAStrayByte_KeepsTheRestAsUtf8()
    {
        using var recording = Open("a.csv", [.. "# r"u8, 0xE9, .. Encoding.UTF8.GetBytes("\n" + Plain)]);
        Assert.Equal("é@1 2@3", Events(recording));
    }

    [Fact]
    public void Open_RoundedTimesWithAPause_FindsTheRateAndTheGap()
    {
        var rows = Enumerable
            .Range(0, 900)
            .Where(at => at is < 400 or >= 500)
            .Select(at => $"{at / 160.0:0.000},{at},0\n");
        using var recording = Open("a.csv", Encoding.UTF8.GetBytes("time,C3,marker\n" + string.Concat(rows)));
        Assert.Equal((160, 400), (recording.Rate, Assert.Single(recording.Timeline.Breaks)));
    }

    [Fact]
    public void Open_NumberedChannelsAndANamedMarker_ReadsTheHeader()
    {
        using var recording = Open(
            "a.csv",
            "1,2,cue\n5,6,0\n7,8,3\n9,10,0\n"u8.ToArray(),
            new ReadOptions { Marker = "cue", Rate = 10 }
        );
        Assert.Equal(("1 2", "3@1", 3L), (Names(recording), Events(recording), recording.Samples));
    }

    [Theory]
    [InlineData(
        "a_events.tsv",
        "\uFEFFonset\tduration\ttrial_type\tsample\n1.25\tn/a\tleft\t9\nn/a\t1\tlost\tn/a\n3\t1\tright\t9\n"
    )]
    [InlineData("a.events.csv", "Events of session 1\n\nLabel;Onset (s)\nright;3\nleft;1,25\n")]
    [InlineData("a_events.csv", "sample,value\n125,left\n300,right")]
    [InlineData("a.tsv", "onset\ttrial_type\tvalue\n1.25\tleft\t1\n3\tn/a\tright\n")]
    public void Open_EventsTableBeside_ReplacesTheFilesEvents(string name, string text)
    {
        Folder.Write(name, text);
        using var recording = Open("a.edf", EdfWriter.Ramps().ToBytes());
        Assert.Equal("left@125 right@300", Events(recording));
    }

    [Fact]
    public void Open_EventsTableWithABadOnset_NamesTheLine()
    {
        Folder.Write("a_events.tsv", "onset\ttrial_type\n1\tleft\n00:02\tright\n");
        Assert.Contains(
            "a_events.tsv:3: '00:02' in column 'onset'",
            Refusal("a.edf", EdfWriter.Ramps().ToBytes())
        );
    }

    private void AssertPlain(byte[] bytes)
    {
        using var recording = Open("a.csv", bytes);
        Assert.Equal(("C3 C4", 100, "é@1 2@3"), (Names(recording), recording.Rate, Events(recording)));
        AssertClose([1.5, 1000.25, 0, 7], Row(recording, 0));
        AssertClose([-2, 3, 4, 5], Row(recording, 1));
    }
}
