using Microsoft.Extensions.Logging;

namespace EegSearch.Client;

internal static partial class ClientLog
{
    [LoggerMessage(LogLevel.Warning, "{Problem} Trying again until it answers.")]
    public static partial void CoordinatorAway(this ILogger log, string problem);

    [LoggerMessage(LogLevel.Information, "{Server} answers")]
    public static partial void CoordinatorBack(this ILogger log, string server);

    [LoggerMessage(LogLevel.Warning, "A call to the coordinator failed, and is sent again: {Problem}")]
    public static partial void CallFailed(this ILogger log, string problem);
}
