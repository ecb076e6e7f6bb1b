using Microsoft.Extensions.Logging;

namespace EegSearch.Worker.Tests.Rig;

internal sealed record LogLine(string Event, string Text, IReadOnlyDictionary<string, string?> Fields);

internal sealed class RecordedLog : ILoggerFactory, ILogger
{
    public Journal<LogLine> Lines { get; } = new();

    public Task<LogLine> WaitAsync(string name) => Lines.WaitAsync(line => line.Event == name);

    public void Log<TState>(
        LogLevel logLevel,
        EventId eventId,
        TState state,
        Exception? exception,
        Func<TState, Exception?, string> formatter
    )
    {
        var fields = ((IEnumerable<KeyValuePair<string, object?>>)state!).ToDictionary(
            field => field.Key,
            field => field.Value?.ToString()
        );
        Lines.Add(new LogLine(eventId.Name!, formatter(state, exception), fields));
    }

    public bool IsEnabled(LogLevel logLevel) => true;

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => null;

    public ILogger CreateLogger(string categoryName) => this;

    public void AddProvider(ILoggerProvider provider) => throw new NotSupportedException();

    public void Dispose() { }
}
