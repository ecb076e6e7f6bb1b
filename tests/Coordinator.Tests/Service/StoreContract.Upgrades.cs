using EegSearch.Coordinator.Protocols;
using EegSearch.Coordinator.Results;
using EegSearch.Coordinator.Scheduling;
using EegSearch.Coordinator.Store;
using EegSearch.Protos;
using EegSearch.Shared;
using EegSearch.Shared.Pipelines;
using EegSearch.Tests;
using EegSearch.Training;
using static EegSearch.Coordinator.Tests.Service.TestService;

namespace EegSearch.Coordinator.Tests.Service;

/// <summary>Coordinators and workers of several releases, and of several devices, on one store.</summary>
public abstract partial class StoreContract
{
    // Each model has 2 outer x 2 inner selection trials. The toy's higher rate wins both outer folds.
    private const string TwoModels = $$"""
        name: test
        datasets: {data: {files: data.npz} }
        space: [{model: eegnet, epochs: 2}, {model: toy, epochs: 2, learning_rate: 0.01}]
        protocol: { {{TwoByTwo}} }
        """;

    [Fact]
    public async Task Upgrade_ThatChangesOneStep_TrainsItsTrialsAgainAndKeepsTheRest()
    {
        string search;
        var leases = new List<Lease>();
        await using (var earlier = await StartWithToyAsync(version: 1))
        {
            search = await earlier.SubmitAsync(TwoModels);
            leases.AddRange(await ClaimAllAsync(earlier, OfferedWithToy(1)));
            foreach (
                var lease in leases.Where(IsToy).Skip(1).Concat(leases.Where(lease => !IsToy(lease)).Skip(1))
            )
            {
                await earlier.CompleteAsync(lease);
            }
        }

        await using var later = await StartWithToyAsync(version: 2);
        await later.Get<Planner>().AdvanceDueAsync(search, long.MaxValue, default);

        Assert.False(await later.CompleteAsync(leases.First(IsToy)));
        Assert.True(await later.CompleteAsync(leases.First(lease => !IsToy(lease))));
        Assert.Equal(
            ["model=eegnet epochs=2"],
            (await later.StatusAsync(search)).Leaders.Select(leader => leader.Candidate)
        );
        Assert.Empty(await ClaimAllAsync(later, OfferedWithToy(1)));
        var trained = await later.WorkAsync(search);
        Assert.Equal(4 + 2, trained.Count);
        Assert.All(trained, lease => Assert.True(IsToy(lease)));
        Assert.Empty(trained.IntersectBy(leases.Select(KeyOf), KeyOf));
        var end = await later.StatusAsync(search);
        Assert.Equal(("finished", 8 + 2), (end.State, end.Counts.Trials));
    }

    [Fact]
    public async Task Upgrade_ThatOnlyAddsAStep_KeepsEveryTrialAndItsCheckpoint()
    {
        var search = await Service.SubmitAsync();
        var (finished, paused) = (await Service.ClaimAsync(), await Service.ClaimAsync());
        await Service.CompleteAsync(finished);
        var checkpoint = await Service.UploadAsync([1, 2, 3]);
        await Service.Workers.SaveCheckpointAsync(
            new()
            {
                Attempt = paused.Attempt,
                Blob = checkpoint,
                Epoch = 1,
            }
        );
        await Service.AbandonAsync(paused, AbandonRequest.Types.Reason.Released);

        await using var later = await StartWithToyAsync(version: 1);
        await later.Get<Planner>().AdvanceDueAsync(search, long.MaxValue, default);
        var trained = await later.WorkAsync(search);

        Assert.Equal(8 - 1 + 2, trained.Count);
        Assert.Equal(checkpoint, trained.Single(lease => lease.Trial == paused.Trial).Checkpoint);
    }

    [Fact]
    public async Task Upgrade_ThatChangesTheFolds_DropsTheTrialsOfTheOldFolds()
    {
        var search = await Service.SubmitAsync();
        await Service.CompleteAsync(await Service.ClaimAsync());

        // Changing the stored file has the same effect as a release that splits the same file in another way.
        var changed = SearchText(protocol: "kind: nested-cv, outer_folds: 4, inner_folds: 3");
        await Service.Get<Database>().ExecuteAsync($"UPDATE searches SET source = {changed}", default);
        await using var later = await StartWithToyAsync(version: 1);
        await later.Get<Planner>().AdvanceDueAsync(search, long.MaxValue, default);
        var trained = await later.WorkAsync(search);

        var end = await later.StatusAsync(search);
        Assert.Equal(("finished", 4 * ((2 * 3) + 1)), (end.State, end.Counts.Trials));
        Assert.Equal(end.Counts.Trials, trained.Count);
    }

    [Fact]
    public async Task Search_OfALaterRelease_IsLeftAloneByAnEarlierCoordinator()
    {
        await using var later = await StartWithToyAsync(version: 1);
        var search = await later.SubmitAsync(TwoModels);
        await Service.Get<Database>().ExecuteAsync($"UPDATE units SET waiting_on = NULL", default);

        Assert.Empty(
            await Service.Get<UnitStore>().DueAsync(SearchPlan.VersionWith(Registry.Steps), search, default)
        );
        Assert.Null(await Service.TryClaimAsync());
        Assert.Equal(8 + 2, (await later.WorkAsync(search)).Count);
    }

    [Fact]
    public async Task Claim_ByWorkersOfTwoReleases_GivesEachOnlyWhatItCanTrain()
    {
        await using var later = await StartWithToyAsync(version: 1);
        await later.SubmitAsync(TwoModels);
        await later.SubmitAsync(SearchText("baseline: [0, 0.5], epochs: 2"));

        var ofFirstRelease = await ClaimAllAsync(later, []);
        var ofThisRelease = await ClaimAllAsync(later, Capabilities.OfferedBy(Registry.Steps));
        var ofLaterRelease = await ClaimAllAsync(later, OfferedWithToy(1));

        Assert.Equal([4, 4, 4], [ofFirstRelease.Count, ofThisRelease.Count, ofLaterRelease.Count]);
        Assert.DoesNotContain(ofFirstRelease, lease => IsToy(lease) || HasBaseline(lease));
        Assert.All(ofThisRelease, lease => Assert.True(HasBaseline(lease)));
        Assert.All(ofLaterRelease, lease => Assert.True(IsToy(lease)));

        static bool HasBaseline(Lease lease) =>
            lease.Spec.Settings.Contains("baseline", StringComparison.Ordinal);
    }

    [Fact]
    public async Task CarryOn_AfterAnUpgrade_ResumesAnUnfinishedSearchButNotAFinishedOne()
    {
        var finished = await Service.SubmitAsync(change: request => request.CarryOn = true);
        await Service.WorkAsync(finished);
        var unfinished = await Service.SubmitAsync(SearchText(seed: 2), request => request.CarryOn = true);
        await using var later = await StartWithToyAsync(version: 1);

        var again = await later.SubmitAsync(change: request => request.CarryOn = true);
        var otherData = await later.SubmitAsync(
            SearchText(seed: 2),
            request => request.CarryOn = true,
            Dataset(offset: 1)
        );
        var resumed = await later.SubmitAsync(SearchText(seed: 2), request => request.CarryOn = true);

        Assert.Distinct([finished, again, otherData, unfinished]);
        Assert.Equal(8 + 2, (await later.StatusAsync(again)).Counts.Reused);
        Assert.Equal(unfinished, resumed);
    }

    [Theory]
    [InlineData("vector", "cpu", true)]
    [InlineData("vector", "cuda", false)]
    [InlineData("libtorch-cuda", "cuda", true)]
    [InlineData("libtorch-cuda", "cpu", false)]
    [InlineData("vector+libtorch-cuda", "cuda", false)]
    [InlineData("classical", "cuda", true)]
    [InlineData("libtorch-cuda", "", true)]
    [InlineData("", "cuda", true)]
    public async Task Reuse_OnAKnownDevice_TakesNoNetworkFromAnotherKind(
        string engines,
        string device,
        bool isReused
    )
    {
        await Service.WorkAsync(await Service.SubmitAsync(), lease => CompleteOnAsync(engines, lease));

        var search = await Service.SubmitAsync(change: request => request.Device = device);

        var results = SearchResults.FromJson((await Service.ResultsAsync(search)).GetRawText());
        Assert.Equal(
            isReused ? [new EngineUse(engines.Length > 0 ? engines : "unrecorded", 8 + 2)] : [],
            results.Engines
        );
    }

    [Theory]
    [InlineData("libtorch-cuda", true)]
    [InlineData("libtorch-cpu", false)]
    public async Task Results_OfTrialsOnTwoEngines_WarnOnlyIfTheDevicesDiffer(string other, bool warns)
    {
        var search = await Service.SubmitAsync();
        await Service.WorkAsync(search, lease => CompleteOnAsync(lease.IsTest() ? other : "vector", lease));

        var results = SearchResults.FromJson((await Service.ResultsAsync(search)).GetRawText());

        Assert.Equal([new EngineUse(other, 2), new EngineUse("vector", 8)], results.Engines);
        Assert.Equal(
            warns,
            results.Warnings.Any(warning => warning.Contains("on a GPU", StringComparison.Ordinal))
        );
    }

    private static string KeyOf(Lease lease) => lease.Attempt.TrialKey;

    private static bool IsToy(Lease lease) => lease.Spec.Settings.Contains("toy", StringComparison.Ordinal);

    private static IEnumerable<string> OfferedWithToy(int version) =>
        Capabilities.OfferedBy(new ToyNetwork(version).AddedTo(Registry.Steps));

    private static async Task<List<Lease>> ClaimAllAsync(
        TestService service,
        IEnumerable<string> capabilities
    )
    {
        var request = new ClaimRequest
        {
            NumericsVersion = Numerics.Version,
            Capabilities = { capabilities },
        };
        var leases = new List<Lease>();
        while ((await service.Workers.ClaimAsync(request)).Lease is { } lease)
        {
            leases.Add(lease);
        }

        return leases;
    }

    private Task<TestService> StartWithToyAsync(int version) =>
        StartAsync(
            new CoordinatorOptions
            {
                Database = Address,
                Tokens = Tokens,
                Lease = TimeSpan.FromMinutes(10),
                Steps = new ToyNetwork(version).AddedTo(Registry.Steps),
            }
        );

    private Task<bool> CompleteOnAsync(string engines, Lease lease)
    {
        var result = FakeTraining.Result(lease.Spec);
        result.Engines.Add(engines.Split('+', StringSplitOptions.RemoveEmptyEntries));
        return Service.CompleteAsync(lease, result);
    }
}
