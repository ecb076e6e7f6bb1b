using System.ComponentModel;
using System.Diagnostics;
using System.Threading.Channels;

namespace EegSearch.Worker.Trainers;

/// <summary>The worker's end of one trainer process. However that ends, its last report is a failure that says how.</summary>
internal sealed class TrainerProcess : IAsyncDisposable
{
    private static readonly TimeSpan _tick = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan _longestExit = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan _longestCancel = TimeSpan.FromSeconds(2);

    private readonly Channel<Report> _reports = Channel.CreateUnbounded<Report>();
    private readonly Channel<Order> _orders = Channel.CreateUnbounded<Order>();
    private readonly TrainerDeath _death = new();
    private readonly Process _process;
    private readonly Task _supervision;
    private readonly Lock _handle = new();
    private bool _running;
    private volatile bool _ended;

    public TrainerProcess(TrainerLaunch launch)
    {
        _process = new Process { StartInfo = launch.StartInfo() };
        Send(new Order { Setup = launch.Setup });

        // Linux kills the trainer when the thread that started it ends, so this cannot be one of the pool's.
        _supervision = OnOwnThread(Supervise);
    }

    public bool HasEnded => _ended;

    public long MemoryBytes =>
        WhileRunning(() =>
        {
            _process.Refresh();
            return _process.WorkingSet64;
        });

    /// <summary>The answer to its set-up: ready, or a failure.</summary>
    public Task<Report> StartedAsync(TimeSpan timeout, CancellationToken cancellation) =>
        NextAsync(timeout, cancellation);

    /// <summary>Returns the report that ends the job: finished, stopped or a failure.</summary>
    /// <param name="job">What to train.</param>
    /// <param name="progress">Receives the epochs and checkpoints.</param>
    /// <param name="hangTimeout">The longest silence.</param>
    /// <param name="suspend">Asks for a checkpoint and a stop at the end of the epoch.</param>
    /// <param name="cancel">Stops it within seconds, if need be by killing it.</param>
    public async Task<Report> TrainAsync(
        Job job,
        Action<Report> progress,
        TimeSpan hangTimeout,
        CancellationToken suspend,
        CancellationToken cancel
    )
    {
        _death.Forget();
        Send(new Order { Job = job });
        using var overdue = new CancellationTokenSource();
        using var suspending = suspend.Register(() => Send(new Order { Suspend = true }));
        using var cancelling = cancel.Register(() =>
        {
            Send(new Order { Cancel = true });
            overdue.CancelAfter(suspend.IsCancellationRequested ? TimeSpan.Zero : _longestCancel);
        });
        try
        {
            while (true)
            {
                var report = await NextAsync(hangTimeout, overdue.Token);
                if (report.Finished is not null || report.Stopped || report.Failure is not null)
                {
                    return report;
                }

                progress(report);
            }
        }
        catch (OperationCanceledException)
        {
            Kill();
            return new Report { Stopped = true };
        }
    }

    public void Kill()
    {
        _ended = true;
        WhileRunning(() =>
        {
            _process.Kill();
            return 0;
        });
    }

    /// <summary>Kills it, and waits until its memory is free. A process stuck in a driver may take longer than we wait.</summary>
    public async ValueTask DisposeAsync()
    {
        Kill();
        await _supervision.WaitAsync(_longestExit).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private static Task OnOwnThread(Action work) =>
        Task.Factory.StartNew(
            work,
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );

    private void Send(Order order) => _orders.Writer.TryWrite(order);

    // Counts ticks, not time: when the whole machine was suspended, the trainer's silence says nothing about it.
    private async Task<Report> NextAsync(TimeSpan longestSilence, CancellationToken cancellation)
    {
        var next = _reports.Reader.ReadAsync(cancellation).AsTask();
        for (var silence = TimeSpan.Zero; !next.IsCompleted; silence += _tick)
        {
            if (silence >= longestSilence)
            {
                Kill();
                return new Report { Failure = TrainerDeath.Hung(longestSilence) };
            }

            await ((Task)next.WaitAsync(_tick, CancellationToken.None)).ConfigureAwait(
                ConfigureAwaitOptions.SuppressThrowing
            );
        }

        return await next;
    }

    private void Supervise()
    {
        Failure failure;
        try
        {
            Start();
            _ = ForwardOrdersAsync(_process.StandardInput.BaseStream);
            var errors = _death.ListenAsync(_process.StandardError);
            ForwardReports(_process.StandardOutput.BaseStream);
            _ended = true;
            _process.WaitForExit();
            errors.Wait(_longestExit);
            failure = _death.Explain(_process.ExitCode);
        }
        catch (Win32Exception refused)
        {
            failure = new Failure { Error = refused.Message };
        }

        lock (_handle)
        {
            (_running, _ended) = (false, true);
            _process.Dispose();
        }

        _orders.Writer.Complete();
        _reports.Writer.TryWrite(new Report { Failure = failure });
    }

    private void Start()
    {
        lock (_handle)
        {
            _process.Start();
            _running = true;
        }

        if (_ended)
        {
            Kill();
        }
    }

    private void ForwardReports(Stream output)
    {
        using var pipe = new BufferedStream(output);
        try
        {
            var greeted = Frames.AwaitGreeting(pipe);
            while (greeted && Frames.Read(pipe, Report.Parser) is { } report)
            {
                _reports.Writer.TryWrite(report);
            }
        }
        catch (Exception garbled) when (garbled is IOException or OutOfMemoryException)
        {
            _death.Garbled = true;
            Kill();
        }
    }

    // Apart from whoever gives the order, who must not wait for a frozen trainer to empty its pipe.
    private async Task ForwardOrdersAsync(Stream pipe)
    {
        try
        {
            await using (pipe)
            {
                await foreach (var order in _orders.Reader.ReadAllAsync())
                {
                    await pipe.WriteAsync(Frames.Encode(order));
                    await pipe.FlushAsync();
                }
            }
        }
        catch (Exception broken) when (broken is IOException or ObjectDisposedException)
        {
            // It has died, and its last report says how.
        }
    }

    private long WhileRunning(Func<long> use)
    {
        lock (_handle)
        {
            try
            {
                return _running ? use() : 0;
            }
            catch (Exception gone) when (gone is InvalidOperationException or Win32Exception)
            {
                return 0;
            }
        }
    }
}
