using EegSearch.Coordinator.Store;
using EegSearch.Protos;
using EegSearch.Shared.Input;
using static EegSearch.Coordinator.Tests.Service.TestService;

namespace EegSearch.Coordinator.Tests.Service;

/// <summary>
/// Which gRPC calls share a transaction depends on timing, so these tests pass whole batches to the store.
/// </summary>
public abstract partial class StoreContract
{
    [Fact]
    public async Task ClaimBatch_OfWorkersThatWantDifferentSearches_GivesEachATrialOfItsOwn()
    {
        var (first, second) = (await Service.SubmitAsync(), await Service.SubmitAsync(SearchText(seed: 2)));
        string[] wanted = [second, "no such search", first, second];

        var claimants = wanted.Select(search => ClaimantOf(search));

        var claimed = await Service.Get<Database>().ClaimAsync([.. claimants], default);

        Assert.Equal(
            [(0, second), (2, first), (3, second)],
            claimed.Select(claim => (claim.Position, claim.SearchId))
        );
        Assert.Distinct(claimed.Select(claim => claim.Id));
        Assert.Equal(3, await Service.CountAsync($"SELECT count(*) FROM attempts"));
    }

    [Fact]
    public async Task CompleteBatch_WithStaleAndRepeatedResults_StoresEachCurrentOneOnce()
    {
        await Service.SubmitAsync();
        var (stale, twice, once) = (
            await Service.ClaimAsync(),
            await Service.ClaimAsync(),
            await Service.ClaimAsync()
        );
        await Service.ExpireAsync(stale);

        var accepted = await CompleteTogetherAsync(
            Completion(twice),
            Completion(stale),
            Completion(once),
            Completion(twice)
        );

        Assert.Equal([true, false, true, true], accepted);
        Assert.Equal(2, await Service.CountAsync($"SELECT count(*) FROM attempts WHERE ending = 'finished'"));
        Assert.Equal(2 * 4, await Service.CountAsync($"SELECT count(*) FROM epochs"));
    }

    [Fact]
    public async Task CompleteBatch_WithOneResultThatDoesNotFit_ChangesNothing()
    {
        var search = await Service.SubmitAsync();
        var (fit, unfit) = (Completion(await Service.ClaimAsync()), Completion(await Service.ClaimAsync()));
        unfit.Result.Curve.Clear();

        await Assert.ThrowsAsync<InputException>(() => CompleteTogetherAsync(fit, unfit));

        Assert.Equal(2, (await Service.StatusAsync(search)).Counts.Running);
    }

    private protected static CompleteRequest Completion(Lease lease) =>
        new() { Attempt = lease.Attempt, Result = FakeTraining.Result(lease.Spec) };

    private protected Task<IReadOnlyList<bool>> CompleteTogetherAsync(params CompleteRequest[] requests) =>
        Service
            .Get<Database>()
            .WriteAsync(connection => CompletionWriter.StoreAsync(connection, requests), default);
}
