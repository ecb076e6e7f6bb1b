using System.IO.Compression;
using EegSearch.Eeg.Downloads;
using EegSearch.Shared.Input;
using EegSearch.Shared.Searches;
using EegSearch.Tests;

namespace EegSearch.Eeg.Tests.Downloads;

public sealed class PublicDatasetTests : DataTests
{
    public static TheoryData<string> Sets => [.. PublicDatasets.All.Select(set => set.Name)];

    [Theory]
    [MemberData(nameof(Sets))]
    public void SearchFile_OfEachSet_HasValidDatasetKeys(string name) =>
        Assert.NotEmpty(KeysOf(Named(name), [4]).Files);

    [Theory]
    [InlineData("physionet", 2, 45)]
    [InlineData("ssvep-exo", 2, 64)]
    [InlineData("muse-p300", 1, 1161)]
    [InlineData("eegmat", 7, 30)]
    public async Task Run_FromACopyWithoutChecksums_GivesFilesThatItsSearchFileReads(
        string name,
        int subject,
        int segments
    )
    {
        var set = Named(name);
        var copy = Repository.RealData(set.Folder);
        using var mirror = new LocalMirror
        {
            Files = file =>
                File.Exists(Path.Combine(copy, file)) ? File.ReadAllBytes(Path.Combine(copy, file)) : null,
        };
        var download = new DatasetDownload(set, mirror.Address, Folder.Root)
        {
            Subjects = [subject],
            Runs = name == "physionet" ? [4, 8, 12] : null,
        };
        var first = await download.RunAsync(_ => { }, CancellationToken.None);
        var prepared = DatasetPreparer.Prepare(
            KeysOf(set, download.FetchedRuns),
            Folder.Root,
            1,
            Folder.PathOf(".prepared"),
            CancellationToken.None
        );

        Assert.Equal((segments, false), (prepared.File.Table.Segments.Count, download.WasChecked));
        Assert.Equal(first.Files, (await download.RunAsync(_ => { }, CancellationToken.None)).AlreadyThere);
    }

    [Fact]
    public async Task Run_Archive_UnpacksEachSubjectUnderOurOwnName()
    {
        using var zip = new MemoryStream();
        using (var archive = new ZipArchive(zip, ZipArchiveMode.Create, leaveOpen: true))
        {
            foreach (var member in (string[])["../wcf_1.mat", "ls.mat", "ry.mat"])
            {
                using var writer = new StreamWriter(archive.CreateEntry(member).Open());
                writer.Write(member);
            }
        }

        using var mirror = new LocalMirror
        {
            Files = file => file == "2499182" ? zip.ToArray() : "no archive"u8.ToArray(),
        };
        Task Fetch(int subject) =>
            new DatasetDownload(Named("weibo2014"), mirror.Address, Folder.Root)
            {
                Subjects = [subject],
            }.RunAsync(_ => { }, CancellationToken.None);
        await Fetch(6);

        Assert.Equal(
            ["ls.mat", "ry.mat", "../wcf_1.mat"],
            Directory.GetFiles(Folder.Root).Order().Select(File.ReadAllText)
        );
        Assert.Contains(
            "cannot be unpacked",
            (await Assert.ThrowsAsync<ServiceException>(() => Fetch(1))).Message
        );
    }

    private static PublicDataset Named(string name) => PublicDatasets.All.Single(set => set.Name == name);

    private Shared.Datasets.DatasetSpec KeysOf(PublicDataset set, IReadOnlyList<int> runs) =>
        SearchFile
            .Parse(
                SearchFile.Load(
                    Folder.Write(
                        "search.yaml",
                        set.SearchFile(runs).Split("space:")[0] + "space: {model: eegnet}"
                    ),
                    []
                )
            )
            .Datasets.Single();
}
