using System.Diagnostics.Metrics;
using EegSearch.Coordinator.Store;
using EegSearch.Protos;

namespace EegSearch.Coordinator.Telemetry;

/// <summary>
/// Gauges of the store's state, read at each scrape. Every coordinator reports the same values, so take their
/// max, never their sum. While the database is down the gauges are absent and not zero, so that an autoscaler
/// does not see an empty queue.
/// </summary>
internal sealed class SearchGauges(MeterName name, SearchStore searches, StatusReader statuses) : IDisposable
{
    public const int MaxSearches = 50;

    // The exporter never forgets a label set, and drops new label sets after 2,000. Replacing the meter
    // resets that count.
    private const int SearchesPerMeter = 300;
    private const int MaxNameLength = 60;

    private static readonly TimeSpan _shownAfterEnding = TimeSpan.FromMinutes(15);

    // Well inside the 10 s that Prometheus waits, so that the counters are scraped even if the database is silent.
    private static readonly TimeSpan _timeout = TimeSpan.FromSeconds(4);

    private readonly HashSet<string> _labelled = [];
    private readonly Lock _rotating = new();
    private Meter? _meter;
    private volatile Snapshot? _snapshot;

    public async Task RefreshAsync(CancellationToken cancellation)
    {
        using var timeout = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        timeout.CancelAfter(_timeout);
        try
        {
            Show(await ReadAsync(timeout.Token).WaitAsync(timeout.Token));
        }
        catch (Exception error)
            when (error is OperationCanceledException || StoreErrors.IsFromDatabase(error))
        {
            _snapshot = null;
        }
    }

    public void Dispose() => _meter?.Dispose();

    internal void Show(Snapshot snapshot)
    {
        lock (_rotating)
        {
            var ids = snapshot.Searches.Select(search => search.Search).ToList();
            if (_meter is null || _labelled.Union(ids).Count() > SearchesPerMeter)
            {
                _meter?.Dispose();
                _labelled.Clear();
                _meter = CreateMeter();
            }

            _labelled.UnionWith(ids);
            _snapshot = snapshot;
        }
    }

    private static Measurement<double> Of(
        SearchStatus search,
        double value,
        params KeyValuePair<string, object?>[] more
    ) =>
        new(
            value,
            [
                new("search", search.Search),
                new("name", string.Concat(search.Name.EnumerateRunes().Take(MaxNameLength))),
                .. more,
            ]
        );

    private static IEnumerable<Measurement<double>> Trials(SearchStatus search) =>
        new (string State, long Count)[]
        {
            ("queued", search.Counts.Queued),
            ("running", search.Counts.Running),
            ("finished", search.Counts.Finished),
            ("failed", search.Counts.Failed),
        }.Select(trials =>
            Of(search, trials.Count, new KeyValuePair<string, object?>("state", trials.State))
        );

    private async Task<Snapshot> ReadAsync(CancellationToken cancellation)
    {
        var shown = new List<SearchStatus>();
        foreach (var search in await searches.RecentAsync(MaxSearches, _shownAfterEnding, cancellation))
        {
            shown.Add(await statuses.DetailAsync(search, cancellation));
        }

        return new Snapshot(await statuses.PendingTrialsAsync(cancellation), shown);
    }

    private Meter CreateMeter()
    {
        var meter = new Meter($"{name.Value}.Store");
        meter.CreateObservableGauge<double>(
            "eegsearch.pending_trials",
            () => _snapshot is { } snapshot ? [new Measurement<double>(snapshot.PendingTrials)] : [],
            description: "Trials queued or running, in searches that are not paused"
        );
        Gauge("eegsearch.trials", "Trials by search and state", Trials);
        Gauge("eegsearch.search.running", "1 while a search is running", search =>
            [Of(search, search.State == "running" ? 1 : 0)]
        );
        Gauge("eegsearch.search.progress", "The share of a search's work that is done", search =>
            [Of(search, search.Progress)]
        );
        Gauge("eegsearch.search.seconds_left", "Time left at the present pace", search =>
            search.SecondsLeft is { } left ? [Of(search, left)] : []
        );
        Gauge("eegsearch.search.best_validation", "The leader's mean validation score", search =>
            search.Leaders is [var best, ..] ? [Of(search, best.Validation)] : []
        );
        return meter;

        void Gauge(
            string instrument,
            string description,
            Func<SearchStatus, IEnumerable<Measurement<double>>> measure
        ) =>
            meter.CreateObservableGauge(
                instrument,
                () => _snapshot?.Searches.SelectMany(measure) ?? [],
                description: description
            );
    }

    internal sealed record Snapshot(long PendingTrials, IReadOnlyList<SearchStatus> Searches);
}
