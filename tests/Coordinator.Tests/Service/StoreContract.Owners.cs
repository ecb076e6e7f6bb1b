using EegSearch.Protos;
using Grpc.Core;
using static EegSearch.Coordinator.Tests.Service.TestService;

namespace EegSearch.Coordinator.Tests.Service;

public abstract partial class StoreContract
{
    [Fact]
    public async Task Token_OnceRevoked_IsRefusedAndEndsItsOpenStreams()
    {
        var secret = await Service.CreateTokenAsync("ada", "viewer");
        var searches = new Searches.SearchesClient(Service.As(secret));
        using var watch = searches.Watch(
            Name(await Service.SubmitAsync()),
            deadline: DateTime.UtcNow + TestTimeout
        );
        await watch.ResponseStream.MoveNext();
        var listed = Assert.Single((await Service.NamedTokens.ListAsync(new())).Tokens);

        Assert.Equal(("ada", "viewer", string.Empty), (listed.Name, listed.Role, listed.Token));
        Assert.Equal(
            0,
            await Service.CountAsync($"SELECT count(*) FROM access_tokens WHERE hash = {secret}")
        );
        await RefusedAsync(StatusCode.InvalidArgument, () => Service.CreateTokenAsync("ada", "admin"));
        await RefusedAsync(StatusCode.InvalidArgument, () => Service.CreateTokenAsync(string.Empty, "user"));
        await Service.NamedTokens.RevokeAsync(new NamedToken { Name = "ada" });

        await RefusedAsync(StatusCode.Unauthenticated, async () => await searches.ListAsync(new()));
        var ended = await Assert.ThrowsAsync<RpcException>(async () =>
            await watch.ResponseStream.ReadAllAsync().LastAsync()
        );
        Assert.NotEqual(StatusCode.DeadlineExceeded, ended.StatusCode);
    }

    [Fact]
    public async Task Search_OfAnotherUser_CanBeReadButNotChangedOrExported()
    {
        await using var ada = await Service.SignInAsync("ada", "user");
        await using var bo = await Service.SignInAsync("bo", "user");
        await using var admin = await Service.SignInAsync("cy", "admin");
        var search = Name(await ada.SubmitAsync());
        Func<SearchName, CallOptions, AsyncUnaryCall<SearchStatus>>[] changes =
        [
            bo.Searches.PauseAsync,
            bo.Searches.ResumeAsync,
            bo.Searches.CancelAsync,
            bo.Searches.RetryAsync,
            bo.Searches.DeleteAsync,
        ];

        foreach (var change in changes)
        {
            Assert.Contains(
                "belongs to ada",
                await RefusedAsync(StatusCode.PermissionDenied, async () => await change(search, default)),
                StringComparison.Ordinal
            );
        }

        await RefusedAsync(StatusCode.PermissionDenied, async () =>
            await bo.Searches.GetModelsAsync(new ModelsRequest { Search = search.Search })
        );
        Assert.Equal("ada", (await bo.StatusAsync(search.Search)).Owner);
        Assert.Equal("paused", (await ada.Searches.PauseAsync(search)).State);
        Assert.Equal("running", (await Service.Searches.ResumeAsync(search)).State);
        Assert.Equal("cancelled", (await admin.Searches.CancelAsync(search)).State);
        Assert.Empty((await bo.Searches.PruneAsync(new PruneRequest { OlderThanSeconds = 0 })).Searches);
        Assert.Single((await ada.Searches.PruneAsync(new PruneRequest { OlderThanSeconds = 0 })).Searches);
    }

    [Fact]
    public async Task NamesAndRepeatedRequests_OfTwoUsers_MeanEachUsersOwnSearch()
    {
        await using var ada = await Service.SignInAsync("ada", "user");
        await using var bo = await Service.SignInAsync("bo", "user");
        await using var viewer = await Service.SignInAsync("cy", "viewer");

        var (first, second) = (await ada.SubmitAsync(change: CarryOn), await bo.SubmitAsync(change: CarryOn));

        Assert.NotEqual(first, second);
        Assert.Equal(first, await ada.SubmitAsync(change: CarryOn));
        Assert.Equal(first, (await ada.StatusAsync("latest")).Search);
        Assert.Equal(second, (await viewer.StatusAsync("latest")).Search);
        Assert.Equal(
            first,
            (await ada.Searches.DeleteAsync(new SearchName { Search = "test", MustBeUnique = true })).Search
        );
        Assert.NotEqual(await ada.SubmitAsync(change: SameId), await bo.SubmitAsync(change: SameId));

        static void CarryOn(SubmitRequest request) => request.CarryOn = true;

        static void SameId(SubmitRequest request) => request.RequestId = "1";
    }

    [Fact]
    public async Task Blobs_ToAUser_AreOnlyThoseThatTheUserUploadedOrExported()
    {
        await using var ada = await Service.SignInAsync("ada", "user");
        await using var bo = await Service.SignInAsync("bo", "user");
        var search = await ada.SubmitAsync();
        var dataset = (await Service.WorkAsync(search, CompleteWithBlobsAsync))[0].Spec.Dataset;
        var model = (
            await ada.Searches.GetModelsAsync(new ModelsRequest { Search = search, Fold = 0 })
        ).Models[0];

        foreach (var blob in (string[])[dataset, model.Blob, model.TrainingSegments])
        {
            Assert.Equal(
                (true, false),
                (await CanDownloadAsync(ada, blob), await CanDownloadAsync(bo, blob))
            );
            Assert.False((await bo.Blobs.FindAsync(new BlobName { Hash = blob })).Exists);
        }

        await RefusedAsync(StatusCode.NotFound, async () =>
            await bo.Searches.SubmitAsync(
                new SubmitRequest { Text = SearchText(), Datasets = { ["data"] = dataset } }
            )
        );
        Assert.NotEmpty(await bo.SubmitAsync());
    }

    [Fact]
    public async Task Blobs_ToANamedWorker_AreOnlyThoseOfTheTrialsThatItHolds()
    {
        await using var worker = await Service.SignInAsync("gpu-1", "worker");
        await using var other = await Service.SignInAsync("gpu-2", "worker");
        var secret = await Service.UploadAsync([1, 2, 3]);
        await Service.SubmitAsync();
        var lease = await worker.ClaimAsync();
        var checkpoint = await worker.UploadAsync([4]);

        Assert.True((await SaveAsync(worker, lease, checkpoint)).Accepted);
        await RefusedAsync(StatusCode.NotFound, () => SaveAsync(worker, lease, secret));
        await RefusedAsync(StatusCode.NotFound, async () =>
            await worker.Workers.CompleteAsync(
                new CompleteRequest { Attempt = lease.Attempt, Model = secret }
            )
        );
        Assert.Equal(
            (true, true, false),
            (
                await CanDownloadAsync(worker, lease.Spec.Dataset),
                await CanDownloadAsync(worker, checkpoint),
                await CanDownloadAsync(worker, secret)
            )
        );
        Assert.False(await CanDownloadAsync(other, lease.Spec.Dataset));
        await worker.CompleteAsync(lease);
        Assert.False(await CanDownloadAsync(worker, lease.Spec.Dataset));
    }

    [Fact]
    public async Task Claim_WhenOneOwnerHasThreeSearchesAndAnotherOne_GivesEachOwnerHalf()
    {
        await using var ada = await Service.SignInAsync("ada", "user");
        await using var bo = await Service.SignInAsync("bo", "user");
        string[] adas =
        [
            await ada.SubmitAsync(SearchText(seed: 1)),
            await ada.SubmitAsync(SearchText(seed: 2)),
            await ada.SubmitAsync(SearchText(seed: 3)),
        ];
        var bos = await bo.SubmitAsync(SearchText(seed: 4));
        var (together, inTurn) = (new List<Lease>(), new List<Lease>());

        for (var slot = 0; slot < 6; slot++)
        {
            together.Add(await Service.ClaimAsync());
        }

        await Task.WhenAll(
            together.Select(lease => Service.AbandonAsync(lease, AbandonRequest.Types.Reason.Released))
        );
        for (var turn = 0; turn < 6; turn++)
        {
            inTurn.Add(await Service.ClaimAsync());
            await Service.CompleteAsync(inTurn[^1]);
        }

        Assert.All([together, inTurn], leases =>
            Assert.Equal(adas.Concat([bos, bos, bos]).Order(), leases.Select(lease => lease.Search).Order())
        );
    }

    [Fact]
    public async Task SaveCheckpoint_WhileAHigherPriorityTrialWaitsThatTheSlotCanTrain_PreemptsTheAttempt()
    {
        var usual = await Service.SubmitAsync();
        var lease = await Service.ClaimAsync();
        var blob = await Service.UploadAsync([1]);
        await Service.SubmitAsync(SearchText(seed: 2));
        var amongEquals = await SaveAsync(Service, lease, blob, new());

        var urgent = await Service.SubmitAsync(SearchText(seed: 3), request => request.Priority = 1);

        Assert.False(amongEquals.Preempted);
        Assert.True((await SaveAsync(Service, lease, blob, new())).Preempted);
        Assert.False((await SaveAsync(Service, lease, blob, new() { Search = usual })).Preempted);
        Assert.False((await SaveAsync(Service, lease, blob, new() { Capabilities = { "svm@1" } })).Preempted);
        await Service.Searches.PauseAsync(Name(urgent));
        Assert.False((await SaveAsync(Service, lease, blob, new())).Preempted);
    }

    private static async Task<Receipt> SaveAsync(
        TestService worker,
        Lease lease,
        string blob,
        ClaimRequest? next = null
    ) =>
        await worker.Workers.SaveCheckpointAsync(
            new SaveCheckpointRequest
            {
                Attempt = lease.Attempt,
                Blob = blob,
                Epoch = lease.Spec.Stops[^1] - 1,
                NextClaim = next,
            }
        );

    private static async Task<bool> CanDownloadAsync(TestService caller, string blob)
    {
        try
        {
            using var download = caller.Blobs.Download(new BlobName { Hash = blob });
            return await download.ResponseStream.ReadAllAsync().CountAsync() > 0;
        }
        catch (RpcException refusal) when (refusal.StatusCode == StatusCode.NotFound)
        {
            return false;
        }
    }
}
