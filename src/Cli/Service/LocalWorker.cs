using System.CommandLine;
using EegSearch.Cli.Commands;
using EegSearch.Cli.Terminal;
using EegSearch.Shared.Datasets;
using EegSearch.Worker;
using Microsoft.Extensions.Logging;

namespace EegSearch.Cli.Service;

/// <summary>A worker inside a command, which trains one search's trials for as long as the command waits for them.</summary>
internal sealed class LocalWorker : IAsyncDisposable
{
    private readonly WorkerHost _host;

    private LocalWorker(WorkerHost host) => _host = host;

    /// <summary>Someone is waiting at the terminal, so a stop gives a slow epoch little time to end in a checkpoint.</summary>
    public static LocalWorker Start(ParseResult parsed) =>
        new(
            WorkerHost.Start(
                TrainingOptions.Read(parsed) with
                {
                    StopGrace = TimeSpan.FromSeconds(3),
                    Logging = new Warnings(),
                }
            )
        );

    /// <summary>Waits for the trainers, and describes them.</summary>
    public async Task<string> ReadyAsync(IEnumerable<DatasetFile> atHand, CancellationToken cancellation)
    {
        atHand.ToList().ForEach(_host.AddDataset);
        await _host.Ready.WaitAsync(cancellation);
        return _host.Description;
    }

    /// <summary>Trains until the wait is over. If the worker cannot go on, its error ends the wait.</summary>
    public async Task<T> WhileAsync<T>(
        SearchService service,
        string search,
        Func<CancellationToken, Task<T>> wait,
        CancellationToken cancellation
    )
    {
        using var connection = service.ConnectLocalWorker();
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var working = _host.RunAsync(connection, search, ending.Token);
        var waiting = wait(ending.Token);
        await Task.WhenAny(working, waiting);
        await ending.CancelAsync();
        await ((Task)waiting).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await working;
        return await waiting;
    }

    public ValueTask DisposeAsync() => _host.DisposeAsync();

    /// <summary>Shows the worker's warnings as the command's own, and nothing else of its log.</summary>
    private sealed class Warnings : ILoggerFactory, ILogger
    {
        public bool IsEnabled(LogLevel logLevel) => logLevel >= LogLevel.Warning;

        public void Log<TState>(
            LogLevel logLevel,
            EventId eventId,
            TState state,
            Exception? exception,
            Func<TState, Exception?, string> formatter
        )
        {
            if (IsEnabled(logLevel))
            {
                Output.Progress.Write(
                    new Spectre.Console.Text(Output.Printable($"warning: {formatter(state, exception)}\n"))
                );
            }
        }

        public IDisposable? BeginScope<TState>(TState state)
            where TState : notnull => null;

        public ILogger CreateLogger(string categoryName) => this;

        public void AddProvider(ILoggerProvider provider) => throw new NotSupportedException();

        public void Dispose() { }
    }
}
