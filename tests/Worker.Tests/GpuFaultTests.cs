using EegSearch.Shared.Input;
using EegSearch.Worker.Devices;
using static EegSearch.Protos.AbandonRequest.Types;

namespace EegSearch.Worker.Tests;

/// <summary>
/// A worker whose trainers claim to have two GPUs, either of which can be made to fail its test.
/// </summary>
public sealed class GpuFaultTests : WorkerRig
{
    private WorkerOptions TwoGpus =>
        Defaults with
        {
            Slots = 2,
            Device = new(DeviceKind.Cuda),
            TrainerCommand = OwnProgram(ScriptedEngine.Command, Scratch.Root),
        };

    [Theory]
    [InlineData(DeviceKind.Cuda, new[] { 0 }, "1 slot on cuda:1")]
    [InlineData(DeviceKind.Auto, new[] { 0, 1 }, "2 slots on the CPU")]
    public async Task Layout_WithGpusThatFailTheirTest_LeavesThemOutAndSaysWhy(
        DeviceKind kind,
        int[] broken,
        string expected
    )
    {
        Array.ForEach(broken, gpu => Scratch.Write($"broken-{gpu}", string.Empty));

        var layout = await WorkerChecks.TestedLayoutAsync(
            TwoGpus with
            {
                Device = new(kind),
            },
            new Machine(2, 16L << 30, true),
            new TorchSurvey("scripted", 2),
            CancellationToken.None
        );

        Assert.Equal(expected, layout.ToString());
        Assert.Matches("cuda:0 failed its test.*no kernel image", layout.Warning);
    }

    [Fact]
    public async Task Run_AGpuBreaksDuringATrial_ReleasesTheTrialAndGoesOnWithTheOther()
    {
        StartWorker(TwoGpus);

        Assert.Equal(Reason.Released, (await AbandonedAsync(Offer("break"))).Reason);
        await CompletedAsync(Offer());
        Assert.Equal(Reason.Released, (await AbandonedAsync(Offer("break"))).Reason);

        var failure = await Assert.ThrowsAsync<ServiceException>(() => Running.WaitAsync(WaitLimit));
        Assert.Contains("is withdrawn", failure.Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Run_AGpuThatPassesItsTestButKeepsFailing_IsWithdrawnWithoutBlamingTheTrials()
    {
        StartWorker(TwoGpus with { Slots = 1 });

        Assert.Equal(Reason.Failed, (await AbandonedAsync(Offer("throw"))).Reason);
        for (var fault = 0; fault < 3; fault++)
        {
            Assert.Equal(Reason.WorkerFault, (await AbandonedAsync(Offer("ecc"))).Reason);
        }

        var failure = await Assert.ThrowsAsync<ServiceException>(() => Running.WaitAsync(WaitLimit));
        Assert.Contains("3 trials in a row", failure.Message, StringComparison.Ordinal);
    }
}
