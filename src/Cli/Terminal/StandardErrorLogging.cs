using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Console;

namespace EegSearch.Cli.Terminal;

internal enum LogFormat
{
    Text,
    Json,
}

/// <summary>How the long-running commands log: one line an event, on stderr, in UTC.</summary>
internal static class StandardErrorLogging
{
    private const string Timestamp = "yyyy-MM-dd'T'HH:mm:ss.fff'Z'";

    public static ILoggingBuilder AddStandardError(this ILoggingBuilder logging, LogFormat format)
    {
        logging.AddConsole(console =>
        {
            console.LogToStandardErrorThreshold = LogLevel.Trace;

            // A log reader that has stalled must not hold up heartbeats.
            console.QueueFullMode = ConsoleLoggerQueueFullMode.DropWrite;
        });
        return format == LogFormat.Json
            ? logging.AddJsonConsole(json => (json.TimestampFormat, json.UseUtcTimestamp) = (Timestamp, true))
            : logging.AddSimpleConsole(text =>
            {
                (text.TimestampFormat, text.UseUtcTimestamp, text.SingleLine) = (Timestamp + " ", true, true);
                text.ColorBehavior = Console.IsErrorRedirected
                    ? LoggerColorBehavior.Disabled
                    : LoggerColorBehavior.Default;
            });
    }
}
