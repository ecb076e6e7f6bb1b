using EegSearch.Worker.Devices;
using Microsoft.Extensions.Options;

namespace EegSearch.Worker.Tests;

public sealed class WorkerOptionsTests
{
    [Fact]
    public void Start_SeveralInvalidOptions_ReportsAllAtOnce()
    {
        var options = new WorkerOptions
        {
            Slots = 0,
            Threads = 0,
            Device = new DeviceChoice(DeviceKind.Cuda, -1),
            CacheFolder = string.Empty,
            CacheBytes = -1,
            CheckpointInterval = TimeSpan.FromSeconds(-1),
            HangTimeout = TimeSpan.Zero,
            StopGrace = TimeSpan.MaxValue,
        };

        var failure = Assert.Throws<OptionsValidationException>(() => WorkerHost.Start(options));

        Assert.Equal(
            "Slots Threads Device CacheFolder CacheBytes CheckpointInterval HangTimeout StopGrace",
            string.Join(' ', failure.Failures.Select(error => error.Split(' ')[0]))
        );
    }

    [Fact]
    public void Validate_SmallestValuesThatTheCommandLineAllows_Succeeds()
    {
        var options = new WorkerOptions
        {
            Slots = 1,
            Device = DeviceChoice.Parse("cuda:0"),
            CacheBytes = 0,
            CheckpointInterval = TimeSpan.Zero,
            HangTimeout = TimeSpan.FromSeconds(1),
            StopGrace = TimeSpan.Zero,
        };

        Assert.True(new WorkerOptionsValidator().Validate(null, options).Succeeded);
    }
}
