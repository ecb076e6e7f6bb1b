using EegSearch.Shared.Datasets;

namespace EegSearch.Shared.Tests.Datasets;

public sealed class TemporaryFolderTests
{
    [Fact]
    public void Create_BesideAFolderInUse_LeavesItUntilItIsDisposedOf()
    {
        var first = new TemporaryFolder();
        var dataset = first.PathOf("0.eeg");
        File.WriteAllText(dataset, "signals");

        new TemporaryFolder().Dispose();

        Assert.Equal("signals", File.ReadAllText(dataset));
        first.Dispose();
        Assert.False(Directory.Exists(Path.GetDirectoryName(dataset)));
    }
}
