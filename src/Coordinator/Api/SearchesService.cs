using EegSearch.Coordinator.Reports;
using EegSearch.Coordinator.Results;
using EegSearch.Coordinator.Scheduling;
using EegSearch.Coordinator.Store;
using EegSearch.Protos;
using EegSearch.Shared.Input;
using Grpc.Core;
using Microsoft.Extensions.Hosting;

namespace EegSearch.Coordinator.Api;

internal sealed class SearchesService(
    SearchStore searches,
    StatusReader statuses,
    ResultReader results,
    RecordLoader records,
    SearchSubmitter submitter,
    ModelLister models,
    SchedulerEvents events,
    TimeProvider time,
    IHostApplicationLifetime lifetime
) : Searches.SearchesBase
{
    private const string Report = "report";
    private const int DefaultListLimit = 100;
    private const int MaxListLimit = 10_000;
    private const int ChunkCharacters = 64 << 10;

    private static readonly TimeSpan _watchInterval = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan _keepAliveInterval = TimeSpan.FromSeconds(5);

    public override async Task<SearchStatus> Submit(SubmitRequest request, ServerCallContext context)
    {
        var search = await submitter.SubmitAsync(request, context.CancellationToken);
        events.NotifySearchChanged();
        return await StatusAsync(search, context.CancellationToken);
    }

    public override async Task<SearchStatus> GetStatus(SearchName request, ServerCallContext context)
    {
        var search = await ResolveAsync(request, context.CancellationToken);
        return await StatusAsync(search, context.CancellationToken);
    }

    public override async Task Watch(
        SearchName request,
        IServerStreamWriter<SearchStatus> responseStream,
        ServerCallContext context
    )
    {
        using var stopping = CancellationTokenSource.CreateLinkedTokenSource(
            context.CancellationToken,
            lifetime.ApplicationStopping
        );
        var search = await searches.ResolveAsync(request.Search, stopping.Token);
        var sent = new SearchStatus();
        var sentAt = 0L;
        while (true)
        {
            var changed = events.SearchChanged;
            var started = time.GetTimestamp();
            var status = await StatusAsync(search, stopping.Token);
            var queryTime = time.GetElapsedTime(started);
            if (!status.Equals(sent) || time.GetElapsedTime(sentAt) > _keepAliveInterval)
            {
                await responseStream.WriteAsync(status, stopping.Token);
                (sent, sentAt) = (status, started);
            }

            if (status.Ended is not null)
            {
                return;
            }

            // The pause grows with the query's time, so that watching a very large search does not slow its workers.
            await changed
                .WaitAsync(_watchInterval + (queryTime * 10), time, stopping.Token)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            stopping.Token.ThrowIfCancellationRequested();
        }
    }

    public override async Task<SearchList> List(ListRequest request, ServerCallContext context)
    {
        var limit = request.Limit > 0 ? Math.Min(request.Limit, MaxListLimit) : DefaultListLimit;
        var list = new SearchList();
        foreach (var search in await searches.ListAsync(limit, context.CancellationToken))
        {
            list.Searches.Add(await statuses.SummaryAsync(search, context.CancellationToken));
        }

        return list;
    }

    public override async Task<ResultsDocument> GetResults(SearchName request, ServerCallContext context)
    {
        var record = await LoadAsync(request.Search, context.CancellationToken);
        return new ResultsDocument { Json = SearchResults.From(record).ToJson() };
    }

    public override async Task GetDocument(
        DocumentRequest request,
        IServerStreamWriter<DocumentChunk> responseStream,
        ServerCallContext context
    )
    {
        var table = Names.Find<CsvTable>(request.Document);
        if (table is null && !Names.Match(Report, request.Document))
        {
            throw new InputException(
                $"There is no such document. {Spelling.Advise(request.Document, [Report, .. Names.All<CsvTable>()])}"
            );
        }

        var cancellation = context.CancellationToken;
        var record = await LoadAsync(request.Search, cancellation);
        await using var writer = new StreamWriter(
            new ChunkStream(responseStream, cancellation),
            bufferSize: ChunkCharacters
        );
        if (table is { } csv)
        {
            var epochs = results.EpochsAsync(record.Id, trials: null, cancellation);
            await CsvTables.WriteAsync(csv, record, epochs, writer);
        }
        else
        {
            var curves = await results
                .EpochsAsync(record.Id, HtmlReport.CurvesWanted(record), cancellation)
                .ToListAsync(cancellation);
            await writer.WriteAsync(HtmlReport.Render(record, curves));
        }
    }

    public override async Task<ModelList> GetModels(ModelsRequest request, ServerCallContext context)
    {
        var search = await searches.ResolveAsync(request.Search, context.CancellationToken);
        return await models.ListAsync(search, request.Fold, context.CancellationToken);
    }

    public override Task<SearchStatus> Pause(SearchName request, ServerCallContext context) =>
        ChangeAsync(request, context, "paused", search =>
            searches.SetPausedAsync(search, paused: true, context.CancellationToken)
        );

    public override Task<SearchStatus> Resume(SearchName request, ServerCallContext context) =>
        ChangeAsync(request, context, "resumed", search =>
            searches.SetPausedAsync(search, paused: false, context.CancellationToken)
        );

    public override Task<SearchStatus> Cancel(SearchName request, ServerCallContext context) =>
        ChangeAsync(request, context, "cancelled", CancelAsync);

    public override async Task<SearchStatus> Retry(SearchName request, ServerCallContext context)
    {
        var search = await searches.ResolveAsync(request.Search, context.CancellationToken);
        await searches.RetryAsync(search, context.CancellationToken);
        events.NotifySearchChanged();
        return await StatusAsync(search, context.CancellationToken);
    }

    public override async Task<SearchStatus> Delete(SearchName request, ServerCallContext context)
    {
        var search = await ResolveAsync(request, context.CancellationToken);

        // Deleting a large search may outlast the caller's deadline, and must not be left half done.
        var uncancelled = CancellationToken.None;
        await CancelAsync(search);
        var status = await statuses.SummaryAsync(await searches.GetAsync(search, uncancelled), uncancelled);
        await searches.DeleteAsync(search, uncancelled);
        events.NotifySearchChanged();
        return status;
    }

    private Task<string> ResolveAsync(SearchName name, CancellationToken cancellation) =>
        name.MustBeUnique
            ? searches.ResolveUniqueAsync(name.Search, cancellation)
            : searches.ResolveAsync(name.Search, cancellation);

    // A user who cancels a search and hangs up at once still expects the search to stop.
    private Task<bool> CancelAsync(string search) =>
        searches.EndAsync(search, "cancelled", error: null, CancellationToken.None);

    private async Task<SearchStatus> ChangeAsync(
        SearchName name,
        ServerCallContext context,
        string outcome,
        Func<string, Task<bool>> change
    )
    {
        var search = await searches.ResolveAsync(name.Search, context.CancellationToken);
        var changed = await change(search);
        events.NotifySearchChanged();
        var status = await StatusAsync(search, context.CancellationToken);
        if (changed || status.State == outcome)
        {
            return status;
        }

        var remedy =
            status.State == "finished" ? string.Empty : $" 'eegsearch retry {search}' starts it again.";
        var message = $"The search {search} has ended ({status.State}), so it cannot be {outcome}.{remedy}";
        throw new RpcException(new Status(StatusCode.FailedPrecondition, message));
    }

    private async Task<SearchStatus> StatusAsync(string search, CancellationToken cancellation) =>
        await statuses.DetailAsync(await searches.GetAsync(search, cancellation), cancellation);

    private async Task<SearchRecord> LoadAsync(string name, CancellationToken cancellation) =>
        await records.LoadAsync(await searches.ResolveAsync(name, cancellation), cancellation);
}
