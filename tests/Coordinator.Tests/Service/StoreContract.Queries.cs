using EegSearch.Coordinator.Store;
using EegSearch.Coordinator.Store.Schema;

namespace EegSearch.Coordinator.Tests.Service;

public abstract partial class StoreContract
{
    [Fact]
    public async Task Query_WithColumnsInAnyOrder_ReadsThemByNameAndRefusesAnUnknownName()
    {
        var database = Service.Get<Database>();

        var rows = await database.QueryAsync<OutcomeRow>(
            $"SELECT 3 AS kept_epoch, 1 AS trial_id, 2 AS stop",
            default
        );
        var error = await Assert.ThrowsAsync<InvalidOperationException>(() =>
            database.QueryAsync<OutcomeRow>($"SELECT 3 AS kept_epochs", default)
        );

        var row = Assert.Single(rows);
        Assert.Equal((1, 2, 3), (row.TrialId, row.Stop, row.KeptEpoch));
        Assert.Contains("kept_epochs", error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Write_CancelledBetweenItsStatements_IsRolledBack()
    {
        await Service.SubmitAsync();
        using var cancellation = new CancellationTokenSource();

        var write = Service
            .Get<Database>()
            .WriteAsync(
                async connection =>
                {
                    await connection.ExecuteAsync($"UPDATE searches SET priority = 7");
                    await cancellation.CancelAsync();
                    return await connection.ExecuteAsync($"UPDATE searches SET priority = 8");
                },
                cancellation.Token
            );

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => write);
        Assert.Equal(0, await Service.CountAsync($"SELECT priority FROM searches"));
    }
}
