using System.Globalization;
using EegSearch.Coordinator.Scheduling;
using EegSearch.Coordinator.Store;
using EegSearch.Coordinator.Store.Providers;
using EegSearch.Protos;
using EegSearch.Tests;

namespace EegSearch.Coordinator.Tests.Service;

/// <summary>
/// Counts scans and rows instead of measuring time, so that a busy machine does not affect the test.
/// </summary>
public sealed class QueueGrowthTests
{
    [Fact]
    public async Task ClaimAndComplete_AmongAHundredTimesAsManyTrials_ScanAndReadNoMore()
    {
        var few = await WorkAsync(1_000);
        var many = await WorkAsync(100_000);

        Assert.InRange(many.Scans, 1, 1.2 * few.Scans);
        Assert.InRange(many.Rows, 1, 1.2 * few.Rows);
    }

    [Fact]
    public async Task Enqueue_OfFiveThousandTrials_DoesNotReadTheSearchForEachBatch()
    {
        await using var postgres = await TestDatabase.CreateAsync();
        await using (var service = await TestService.StartAsync(postgres.Url))
        {
            await service.SubmitAsync();
            await TestDatabase.RunAsync(
                postgres.Url,
                "ALTER TABLE trials SET (autovacuum_enabled = off); ANALYZE"
            );
        }

        await using (var database = new Database(Provider.For(postgres.Url, TimeProvider.System)))
        {
            var search = (await database.ScalarAsync<string>($"SELECT id FROM searches", default))!;
            await using var service = await TestService.StartAsync(postgres.Url);
            var example = (await service.Get<SearchCatalog>().GetAsync(search, default)).Plan.TypicalTrials[
                0
            ];
            var trials = Enumerable
                .Range(0, 5000)
                .Select(number => example with { Key = $"{number}", RunKey = $"{number}" })
                .ToList();
            await database.WriteAsync(
                connection => TrialEnqueuer.EnqueueAsync(connection, search, trials, reuse: true),
                default
            );
        }

        // Reading the search for each batch of 256 would read 50,000 rows.
        Assert.InRange((await CountersAsync(postgres.Url)).Rows, 1, 5000);
    }

    private static async Task<(long Scans, long Rows)> WorkAsync(int stored)
    {
        await using var postgres = await TestDatabase.CreateAsync();
        await using (var service = await TestService.StartAsync(postgres.Url))
        {
            await service.SubmitAsync();
        }

        // Adds copies of one trial, half of them finished. The planner's statistics are taken first, while
        // the table is still small.
        await TestDatabase.RunAsync(
            postgres.Url,
            $"""
            ALTER TABLE trials SET (autovacuum_enabled = off);
            ANALYZE;
            INSERT INTO trials (search_id, key, run_key, role, permuted, dataset, fold_key, settings, needs, label, description, seed, stops,
                                length, keep_model, keep_checkpoint, cost, rank, state, failures, losses, exclusive,
                checkpoint_epoch, inherited_epochs, reached, reused, diverged_at, milliseconds)
            SELECT search_id, n, n, role, permuted, dataset, fold_key, settings, needs, label, description, seed, stops,
                   length, FALSE, FALSE, cost, rank, CASE n % 2 WHEN 0 THEN 'finished' ELSE 'queued' END, 0, 0, FALSE, 0, 0, 0, FALSE, 0, 0
            FROM (SELECT * FROM trials LIMIT 1) one, generate_series(1, {stored}) n
            """
        );
        var before = await CountersAsync(postgres.Url);
        await using (var database = new Database(Provider.For(postgres.Url, TimeProvider.System)))
        {
            using var folds = new FoldStore(database);
            var queue = new TrialQueue(database, folds, TimeProvider.System);
            var claimant = TestService.ClaimantOf(onlySearch: null);
            for (var trial = 0; trial < 30; trial++)
            {
                var lease = (await queue.ClaimAsync(claimant))!;
                var result = FakeTraining.Result(lease.Spec);
                Assert.True(
                    await queue.CompleteAsync(
                        new CompleteRequest { Attempt = lease.Attempt, Result = result }
                    )
                );
            }
        }

        var after = await CountersAsync(postgres.Url);
        return (after.Scans - before.Scans, after.Rows - before.Rows);
    }

    // A PostgreSQL backend adds its counts to the totals when it exits, so the other backends are ended
    // first.
    private static async Task<(long Scans, long Rows)> CountersAsync(string url)
    {
        await TestDatabase.RunAsync(
            url,
            """
            SELECT pg_terminate_backend(pid, 60000) FROM pg_stat_activity
            WHERE datname = current_database() AND pid <> pg_backend_pid()
            """
        );
        return (await SumAsync("seq_scan + idx_scan"), await SumAsync("seq_tup_read + idx_tup_fetch"));

        async Task<long> SumAsync(string counters)
        {
            var query = $"SELECT sum({counters}) FROM pg_stat_user_tables WHERE relname = 'trials'";
            var sum = await TestDatabase.RunAsync(url, query);
            return long.Parse(sum!, CultureInfo.InvariantCulture);
        }
    }
}
