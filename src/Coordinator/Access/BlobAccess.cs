using EegSearch.Coordinator.Api;
using EegSearch.Coordinator.Store;

namespace EegSearch.Coordinator.Access;

/// <summary>
/// Which blobs a confined caller may use. Hashes are printed in reports, so knowing a hash proves
/// nothing: a caller proves that it has a dataset by uploading it.
/// </summary>
internal sealed class BlobAccess(AccessStore store)
{
    public Task GrantAsync(Caller caller, string blob, CancellationToken cancellation) =>
        caller.IsConfined && blob.Length > 0
            ? store.GrantAsync(blob, caller.Name, cancellation)
            : Task.CompletedTask;

    public async Task<bool> MayReadAsync(Caller caller, string blob, CancellationToken cancellation) =>
        !caller.IsConfined
        || await (
            caller.Role == Role.Worker
                ? store.IsHeldAsync(blob, caller.Name, cancellation)
                : store.IsGrantedAsync(blob, caller.Name, cancellation)
        );

    /// <summary>
    /// Whether the caller may learn that the blob exists, and name it in a search or a result.
    /// </summary>
    public async Task<bool> MayNameAsync(Caller caller, string blob, CancellationToken cancellation) =>
        await MayReadAsync(caller, blob, cancellation)
        || await store.IsGrantedAsync(blob, caller.Name, cancellation);

    /// <summary>An empty hash means no blob.</summary>
    public async Task RequireAsync(Caller caller, IEnumerable<string> blobs, CancellationToken cancellation)
    {
        foreach (var blob in blobs.Where(blob => blob.Length > 0))
        {
            if (!await MayNameAsync(caller, blob, cancellation))
            {
                throw new NotFoundException($"There is no blob {blob}. Upload it first.");
            }
        }
    }
}
