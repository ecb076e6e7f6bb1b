#if MIGRATIONS
using Microsoft.EntityFrameworkCore.Design;

namespace EegSearch.Coordinator.Store.Providers;

/// <summary>Lets scripts/add-migration build the model without a database.</summary>
internal sealed class DesignTimeContexts
    : IDesignTimeDbContextFactory<SqliteContext>,
        IDesignTimeDbContextFactory<PostgresContext>
{
    SqliteContext IDesignTimeDbContextFactory<SqliteContext>.CreateDbContext(string[] args) =>
        new(SqliteProvider.Options("Data Source=:memory:"));

    PostgresContext IDesignTimeDbContextFactory<PostgresContext>.CreateDbContext(string[] args) =>
        new(PostgresProvider.Options("Host=localhost"));
}
#endif
