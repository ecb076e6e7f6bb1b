using EegSearch.Eeg.Downloads;
using EegSearch.Shared.Input;
using EegSearch.Tests;

namespace EegSearch.Eeg.Tests.Downloads;

public sealed class PhysioNetDownloadTests : IDisposable
{
    private const string First = "S001/S001R04.edf";

    private readonly ScratchFolder _folder = new();
    private readonly LocalMirror _mirror = new();

    private PhysioNetDownload All =>
        new(_mirror.Address, _folder.PathOf("out")) { FirstRetryDelay = TimeSpan.Zero };

    private PhysioNetDownload One => All with { Subjects = [1], Runs = [4] };

    public void Dispose()
    {
        _mirror.Dispose();
        _folder.Dispose();
    }

    [Fact]
    public async Task Run_Again_FetchesOnlyWhatIsMissingOrDamaged()
    {
        await RunAsync(All with { Subjects = [1] });
        _folder.Write($"out/{First}", "damaged");

        Assert.Equal(new DownloadProgress(4, 4, 1, 3 * 20_000), await RunAsync(All));
        Assert.All(LocalMirror.Names, name =>
            Assert.Equal(LocalMirror.Content(name), File.ReadAllBytes(_folder.PathOf($"out/{name}")))
        );
        Assert.Equal(4, Directory.GetFiles(_folder.Root, "*", SearchOption.AllDirectories).Length);
    }

    [Theory]
    [InlineData("Busy Busy", "0 0 0")]
    [InlineData("BreakOff", "0 15000")]
    [InlineData("BreakOff Busy Busy Busy Busy", "0 15000 15000 15000 15000 15000")]
    [InlineData("BreakOff IgnoreRange", "0 15000")]
    [InlineData("BreakOff Corrupt", "0 15000 0")]
    public async Task Run_PassingFaults_ResumesAndRetries(string faults, string offsets)
    {
        Array.ForEach(faults.Split(' '), fault => _mirror.Faults.Enqueue(Enum.Parse<Fault>(fault)));
        await RunAsync(One);

        Assert.Equal(offsets, string.Join(' ', _mirror.Offsets));
        Assert.Equal(LocalMirror.Content(First), File.ReadAllBytes(_folder.PathOf($"out/{First}")));
    }

    [Theory]
    [InlineData(700)]
    [InlineData(20_000)]
    public async Task Run_AfterAnInterruptedOne_CarriesOn(int length)
    {
        File.WriteAllBytes(_folder.PathOf($"out/{First}.partial"), LocalMirror.Content(First)[..length]);
        Assert.Equal(20_000 - length, (await RunAsync(One)).Bytes);
        Assert.Equal(LocalMirror.Content(First), File.ReadAllBytes(_folder.PathOf($"out/{First}")));
    }

    [Theory]
    [InlineData("Corrupt", 5, "checksum")]
    [InlineData("Absent", 1, "404")]
    public async Task Run_LastingFault_FailsAndLeavesNoWrongFile(string fault, int requests, string cause)
    {
        Enumerable.Repeat(Enum.Parse<Fault>(fault), 9).ToList().ForEach(_mirror.Faults.Enqueue);

        Assert.Matches(
            $"{First}.*{cause}",
            (await Assert.ThrowsAsync<ServiceException>(() => RunAsync(One))).Message
        );
        Assert.Equal(requests, _mirror.Offsets.Count);
        Assert.False(File.Exists(_folder.PathOf($"out/{First}")));
    }

    [Fact]
    public async Task Run_UnknownSubject_SaysWhichThereAre() =>
        Assert.Contains(
            "from 1 to 2",
            (await Assert.ThrowsAsync<InputException>(() => RunAsync(All with { Subjects = [3] }))).Message
        );

    private static Task<DownloadProgress> RunAsync(PhysioNetDownload download) =>
        download.RunAsync(_ => { }, CancellationToken.None);
}
