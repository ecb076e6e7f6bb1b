using System.Text.Json;
using EegSearch.Shared.Datasets;

namespace EegSearch.Shared.Tests.Datasets;

public sealed class PrivatePathsTests
{
    [Theory]
    [InlineData(
        "/home/ada b/eeg/S{subject}/r.edf",
        "files: /home/ada b/eeg/S{subject}/r.edf",
        "files: .../S{subject}/r.edf"
    )]
    [InlineData("/home/ada b/eeg/*.edf", "../../ada b/eeg/S1.edf is flat", ".../S1.edf is flat")]
    [InlineData("/home/ada b/eeg/*.edf", "../eeg/S1.edf is flat", ".../S1.edf is flat")]
    [InlineData(@"C:\Users\Ada B\a.edf", @"""C:\\Users\\Ada B\\a.edf""", @""".../a.edf""")]
    [InlineData("~/my study/a.edf", "[~/my study/a.edf]", "[.../a.edf]")]
    [InlineData("a.edf", "table: /mnt/lab/people.csv # or '/srv/x/'", "table: .../people.csv # or '.../x/'")]
    [InlineData(
        "/a.edf",
        "../data/a.edf, 1 / 2, Stimulus/S 1, https://example.org/a/b",
        "../data/a.edf, 1 / 2, Stimulus/S 1, https://example.org/a/b"
    )]
    public void Hide_InText_LeavesOnlyTheEndsOfAbsolutePaths(string files, string text, string expected) =>
        Assert.Equal(expected, new PrivatePaths([files]).Hide(text));

    [Theory]
    [InlineData(
        """{"files":"/home/ada/sub-{subject}/eeg/*.edf"}""",
        """{"files":"sub-{subject}/eeg/*.edf"}"""
    )]
    [InlineData(
        """{"files":["~/x/bids/","data/a.edf"],"labels":{"table":"D:/ada/t.csv"}}""",
        """{"files":["bids/","data/a.edf"],"labels":{"table":"t.csv"}}"""
    )]
    [InlineData("""{"classes":["/a/b"],"labels":"group"}""", """{"classes":["/a/b"],"labels":"group"}""")]
    public void Hide_InADatasetsBlock_MakesItsPathsRelativeAndTouchesNothingElse(
        string block,
        string expected
    ) => Assert.Equal(expected, PrivatePaths.Hide(JsonElement.Parse(block)).GetRawText());
}
