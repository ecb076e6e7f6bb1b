using System.Data.Common;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace EegSearch.Coordinator.Store;

/// <summary>
/// Notices when open connections go silent, as they do after a failover. A timeout on statements cannot,
/// since some statements are rightly slow. So one more connection is asked a trivial question every
/// second, and when it stops answering, all the others are given up too.
/// </summary>
internal sealed partial class ConnectionWatchdog(
    Database database,
    TimeProvider time,
    ILogger<ConnectionWatchdog> logger
) : BackgroundService
{
    private const int PatienceSeconds = 6;

    private static readonly TimeSpan _second = TimeSpan.FromSeconds(1);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        while (database.CreateUnpooledConnection() is { } connection)
        {
            using var givenUp = CancellationTokenSource.CreateLinkedTokenSource(stoppingToken);
            var unanswered = 0;
            var asking = AskAsync(connection, () => Volatile.Write(ref unanswered, 0), givenUp.Token);

            // Seconds are counted one by one, so that a pause of this process is not blamed on the database.
            do
            {
                await Task.Delay(_second, time, stoppingToken);
            } while (!asking.IsCompleted && Interlocked.Increment(ref unanswered) <= PatienceSeconds);

            if (!asking.IsCompleted)
            {
                LogSilence(database.Description, PatienceSeconds);
                database.AbandonConnections();
                await givenUp.CancelAsync();
            }
        }
    }

    private async Task AskAsync(DbConnection connection, Action answered, CancellationToken cancellation)
    {
        await using (connection)
        {
            try
            {
                await connection.OpenAsync(cancellation);
                await using var question = connection.CreateCommand();
                question.CommandText = "SELECT 1";
                while (true)
                {
                    await question.ExecuteScalarAsync(cancellation);
                    answered();
                    await Task.Delay(_second, time, cancellation);
                }
            }
            catch (Exception error)
                when (error is OperationCanceledException
                    || StoreErrors.IsFromDatabase(error)
                    || error.Source == nameof(Npgsql)
                )
            {
                // A connection that is refused or closed is not silent, and every other user of the database sees that too.
            }
        }
    }

    [LoggerMessage(
        LogLevel.Warning,
        "{Store} has been silent for {Seconds} s, so its connections are opened again"
    )]
    private partial void LogSilence(string store, int seconds);
}
