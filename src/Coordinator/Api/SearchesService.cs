using System.Diagnostics;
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
    Submissions submissions,
    ModelLister models,
    Signals signals,
    IHostApplicationLifetime lifetime
) : Searches.SearchesBase
{
    private const string Report = "report";
    private const int ListedByDefault = 100;
    private const int MaxListed = 10_000;
    private const int ChunkCharacters = 64 << 10;

    private static readonly TimeSpan _watchInterval = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan _longestSilence = TimeSpan.FromSeconds(5);

    public override async Task<SearchStatus> Submit(SubmitRequest request, ServerCallContext context) =>
        await AnnounceAsync(await submissions.SubmitAsync(request, context.CancellationToken));

    public override async Task<SearchStatus> GetStatus(SearchName request, ServerCallContext context) =>
        await StatusAsync(await searches.ResolveAsync(request.Search));

    public override async Task Watch(
        SearchName request,
        IServerStreamWriter<SearchStatus> responseStream,
        ServerCallContext context
    )
    {
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(
            context.CancellationToken,
            lifetime.ApplicationStopping
        );
        var search = await searches.ResolveAsync(request.Search);
        for (var (sent, sentAt) = (new SearchStatus(), 0L); ; )
        {
            var (changed, started) = (signals.SearchChanged, Stopwatch.GetTimestamp());
            var status = await StatusAsync(search);
            var effort = Stopwatch.GetElapsedTime(started);
            if (!status.Equals(sent) || Stopwatch.GetElapsedTime(sentAt) > _longestSilence)
            {
                await responseStream.WriteAsync(status, ending.Token);
                (sent, sentAt) = (status, started);
            }

            if (status.Ended is not null)
            {
                return;
            }

            // Counting a very large search must not keep the database from its workers.
            await changed
                .WaitAsync(_watchInterval + (effort * 10), ending.Token)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            ending.Token.ThrowIfCancellationRequested();
        }
    }

    public override async Task<SearchList> List(ListRequest request, ServerCallContext context)
    {
        var list = new SearchList();
        foreach (
            var search in await searches.ListAsync(
                request.Limit > 0 ? Math.Min(request.Limit, MaxListed) : ListedByDefault
            )
        )
        {
            list.Searches.Add(await statuses.SummaryAsync(search));
        }

        return list;
    }

    public override async Task<ResultsDocument> GetResults(SearchName request, ServerCallContext context) =>
        new()
        {
            Json = SearchResults
                .From(await records.LoadAsync(await searches.ResolveAsync(request.Search)))
                .ToJson(),
        };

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

        var record = await records.LoadAsync(await searches.ResolveAsync(request.Search));
        await using var writer = new StreamWriter(
            new ChunkStream(responseStream, context.CancellationToken),
            bufferSize: ChunkCharacters
        );
        if (table is { } csv)
        {
            await CsvTables.WriteAsync(csv, record, results.EpochsAsync(record.Id), writer);
        }
        else
        {
            var curves = await results
                .EpochsAsync(record.Id, HtmlReport.CurvesWanted(record))
                .ToListAsync(context.CancellationToken);
            await writer.WriteAsync(HtmlReport.Render(record, curves));
        }
    }

    public override async Task<ModelList> GetModels(ModelsRequest request, ServerCallContext context) =>
        await models.ListAsync(await searches.ResolveAsync(request.Search), request.Fold);

    public override Task<SearchStatus> Pause(SearchName request, ServerCallContext context) =>
        ChangeAsync(request, "paused", search => searches.SetPausedAsync(search, paused: true));

    public override Task<SearchStatus> Resume(SearchName request, ServerCallContext context) =>
        ChangeAsync(request, "resumed", search => searches.SetPausedAsync(search, paused: false));

    public override Task<SearchStatus> Cancel(SearchName request, ServerCallContext context) =>
        ChangeAsync(request, "cancelled", search => searches.EndAsync(search, "cancelled"));

    public override async Task<SearchStatus> Retry(SearchName request, ServerCallContext context)
    {
        var search = await searches.ResolveAsync(request.Search);
        await searches.RetryAsync(search);
        return await AnnounceAsync(search);
    }

    public override async Task<SearchStatus> Delete(SearchName request, ServerCallContext context)
    {
        var search = await searches.ResolveAsync(request.Search);
        await searches.EndAsync(search, "cancelled");
        var status = await statuses.SummaryAsync(await searches.GetAsync(search));
        await searches.DeleteAsync(search);
        signals.AnnounceSearchChange();
        return status;
    }

    private async Task<SearchStatus> ChangeAsync(
        SearchName name,
        string outcome,
        Func<string, Task<bool>> change
    )
    {
        var search = await searches.ResolveAsync(name.Search);
        var changed = await change(search);
        var status = await AnnounceAsync(search);
        var remedy =
            status.State == "finished" ? string.Empty : $" 'eegsearch retry {search}' starts it again.";
        return changed || status.State == outcome
            ? status
            : throw new RpcException(
                new Status(
                    StatusCode.FailedPrecondition,
                    $"The search {search} has ended ({status.State}), so it cannot be {outcome}.{remedy}"
                )
            );
    }

    private Task<SearchStatus> AnnounceAsync(string search)
    {
        signals.AnnounceSearchChange();
        return StatusAsync(search);
    }

    private async Task<SearchStatus> StatusAsync(string search) =>
        await statuses.DetailAsync(await searches.GetAsync(search));
}
