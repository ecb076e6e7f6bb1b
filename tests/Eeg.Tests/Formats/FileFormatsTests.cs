using EegSearch.Eeg.Formats;
using EegSearch.Shared.Datasets;

namespace EegSearch.Eeg.Tests.Formats;

public sealed class FileFormatsTests
{
    // BIDS is a way to arrange folders, whose recordings are in the other formats.
    [Fact]
    public void Formats_ThatASearchFileMayName_EachHaveAReader() =>
        Assert.Equal(["bids"], DatasetSpec.Formats.Where(name => FileFormats.Named(name) is null));
}
