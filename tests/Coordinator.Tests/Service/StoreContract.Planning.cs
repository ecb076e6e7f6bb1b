using EegSearch.Coordinator.Scheduling;
using EegSearch.Coordinator.Store;
using EegSearch.Protos;
using static EegSearch.Coordinator.Tests.Service.TestService;

namespace EegSearch.Coordinator.Tests.Service;

public abstract partial class StoreContract
{
    [Fact]
    public async Task Submit_OfAMillionTrials_StoresAFewThousandAndMoreAsWorkersMakeRoom()
    {
        var search = await Service.SubmitAsync(
            SearchText($"epochs: 1, learning_rate: {Values(2_475)}", $"{TwoByTwo}, repeats: 100")
        );
        await Service.Get<Planner>().AdvanceDueAsync(search, long.MaxValue, default);
        var before = (await Service.StatusAsync(search)).Counts;

        await Service
            .Get<Database>()
            .ExecuteAsync(
                $"UPDATE trials SET state = 'finished' WHERE id IN (SELECT id FROM trials LIMIT 1000)",
                default
            );
        await Service.Get<Planner>().AdvanceDueAsync(search, long.MaxValue, default);

        // 2 outer folds x 100 repeats x (2,475 candidates x 2 inner folds + 1 test).
        Assert.Equal(990_200, before.ExpectedTrials);
        Assert.All([before, (await Service.StatusAsync(search)).Counts], counts =>
            Assert.InRange(counts.Queued, UnitStore.MaxQueued, UnitStore.MaxQueued + 1000)
        );
    }

    [Fact]
    public async Task Stage_OfSeveralBatchesThatTwoCoordinatorsPlan_TrainsEachTrialOnce()
    {
        await using var other = await TestService.StartAsync(Address);
        var search = await Service.SubmitAsync(SearchText($"epochs: 1, learning_rate: {Values(140)}"));

        var leases = await other.WorkAsync(search, workers: 8);

        Assert.Equal(2 * ((140 * 2) + 1), leases.DistinctBy(lease => lease.Attempt.TrialKey).Count());
        Assert.Equal(2 * ((140 * 2) + 1), leases.Count);
        Assert.All(leases.Where(lease => lease.IsTest()), lease => Assert.Equal(0.0014, lease.Rate()));
    }

    [Fact]
    public async Task Submit_OfALargeGridWithAMisfitThatItsSampleMisses_FailsTheSearchAndNamesTheCandidate()
    {
        // The segments have 64 samples, so only the two middle pools together leave nothing.
        var search = await Service.SubmitAsync(
            SearchText($"pool: [2, 16, 1], second_pool: [2, 16, 1], learning_rate: {Values(560)}")
        );

        var status = await Service.EndOfAsync(search);

        Assert.Equal(("failed", 0), (status.State, status.Counts.Trials));
        Assert.Contains("pool=16 second_pool=16", status.Error, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Planning_WhenOneSearchsStatementAlwaysFails_FailsThatSearchAndNoOther()
    {
        var (broken, sound) = (
            await Service.SubmitAsync(
                SearchText(seed: 1).Replace("name: test", "name: broken", StringComparison.Ordinal)
            ),
            await Service.SubmitAsync(SearchText(seed: 2))
        );
        await Service.Get<Database>().ExecuteAsync(RefuseTrialsOfTheSearchCalledBroken, default);

        await Service.WorkAsync(broken);
        await Service.WorkAsync(sound);

        var failed = await Service.StatusAsync(broken);
        Assert.Equal(("failed", "finished"), (failed.State, (await Service.StatusAsync(sound)).State));
        Assert.Contains("planted fault", failed.Error, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Submit_WithMoreEpochs_CarriesOnFromCheckpointsWhileTheyAreKept()
    {
        var checkpoints = new Dictionary<ulong, string>();
        await Service.WorkAsync(await Service.SubmitAsync(SearchText("epochs: 10")), async lease =>
        {
            checkpoints[lease.Spec.Seed] = await Service.UploadAsync(BitConverter.GetBytes(lease.Spec.Seed));
            await SaveAsync(Service, lease, checkpoints[lease.Spec.Seed]);
            await Service.CompleteAsync(lease);
        });
        await Service.Get<SpaceStore>().DropCheckpointsAsync(TimeSpan.FromHours(1), default);

        var longer = await Service.SubmitAsync(SearchText("epochs: 20"));
        var leases = await Service.WorkAsync(longer);
        var unshared = await Service.WorkAsync(
            await Service.SubmitAsync(SearchText("epochs: 25"), request => request.NoReuse = true)
        );
        await Service.Get<SpaceStore>().DropCheckpointsAsync(TimeSpan.Zero, default);
        var later = await Service.WorkAsync(await Service.SubmitAsync(SearchText("epochs: 30")));

        Assert.All(leases, lease => Assert.Equal(checkpoints[lease.Spec.Seed], lease.Checkpoint));
        Assert.Equal(6 * (20 - 9), (await Service.StatusAsync(longer)).Counts.Epochs);
        Assert.Equal(
            Enumerable.Repeat(string.Empty, 12),
            unshared.Concat(later).Select(lease => lease.Checkpoint)
        );
    }

    [Fact]
    public async Task Prune_DeletesOnlyEndedSearchesOfThatAgeWithTheBlobsThatNoOtherNames()
    {
        var (old, recent) = (
            await Service.SubmitAsync(dataset: Dataset(offset: 0.5f)),
            await Service.SubmitAsync()
        );
        var dataset = (await Service.WorkAsync(old, CompleteWithBlobsAsync))[0].Spec.Dataset;
        await Service.WorkAsync(recent, CompleteWithBlobsAsync);
        var running = await Service.SubmitAsync(SearchText(seed: 2));
        await Service
            .Get<Database>()
            .ExecuteAsync(
                $"UPDATE searches SET submitted_at = 0, ended_at = ended_at - 7200000 WHERE id IN ({old}, {running})",
                default
            );

        var chunks = await Service.CountAsync($"SELECT count(*) FROM blob_chunks");

        var listed = Assert.Single(
            (
                await Service.Searches.PruneAsync(new PruneRequest { OlderThanSeconds = 3600, DryRun = true })
            ).Searches
        );
        var all = (await Service.Searches.ListAsync(new ListRequest { Details = true })).Searches;
        var pruned = Assert.Single(
            (await Service.Searches.PruneAsync(new PruneRequest { OlderThanSeconds = 3600 })).Searches
        );

        Assert.Equal((old, old, 3), (listed.Search, pruned.Search, all.Count));
        Assert.Equal([1.0], all.Single(search => search.Search == recent).Scores);
        Assert.InRange(listed.Size, Dataset().Length, 3 * Dataset().Length);
        Assert.Equal(
            [recent, running],
            (await Service.Searches.ListAsync(new())).Searches.Select(search => search.Search)
        );
        Assert.False((await Service.Blobs.FindAsync(new BlobName { Hash = dataset })).Exists);

        // Its dataset and its two models.
        Assert.Equal(chunks - 3, await Service.CountAsync($"SELECT count(*) FROM blob_chunks"));
    }

    private static string Values(int count) =>
        $"[{string.Join(", ", Enumerable.Range(1, count).Select(number => $"{number}e-5"))}]";
}
