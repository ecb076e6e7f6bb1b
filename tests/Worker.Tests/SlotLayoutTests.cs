using EegSearch.Shared.Input;
using EegSearch.Worker.Devices;

namespace EegSearch.Worker.Tests;

public sealed class SlotLayoutTests
{
    [Theory]
    [InlineData("auto", 8, 64, 0, null, 1, "8 slots on the CPU")]
    [InlineData("auto", 64, 3, 0, null, 1, "3 slots on the CPU")]
    [InlineData("auto", 1, 0, 0, null, 4, "1 slot of 4 threads on the CPU")]
    [InlineData("CPU", 8, 64, 2, null, 2, "4 slots of 2 threads on the CPU")]
    [InlineData("cpu", 2, 2, 0, 10, 1, "10 slots on the CPU")]
    [InlineData("auto", 32, 128, 2, null, 1, "8 slots on cuda:0, cuda:1")]
    [InlineData("cuda", 5, 128, 2, null, 1, "4 slots on cuda:0, cuda:1")]
    [InlineData("cuda", 2, 4, 3, null, 1, "3 slots on cuda:0, cuda:1, cuda:2")]
    [InlineData("cuda", 32, 128, 4, 2, 1, "2 slots on cuda:0, cuda:1")]
    [InlineData("cuda:1", 32, 7, 2, null, 1, "2 slots on cuda:1")]
    public void Choose_ForAMachine_FitsItsCoresMemoryAndGpus(
        string device,
        int cores,
        long gigabytes,
        int gpus,
        int? slots,
        int threads,
        string expected
    )
    {
        var options = new WorkerOptions
        {
            Device = DeviceChoice.Parse(device),
            Slots = slots,
            Threads = threads,
        };

        var layout = WorkerChecks.Layout(options, new Machine(cores, gigabytes << 30, gpus > 0), gpus);

        Assert.Equal((expected, null), (layout.ToString(), layout.Warning));
    }

    [Theory]
    [InlineData("cuda", 0)]
    [InlineData("cuda:0", 0)]
    [InlineData("cuda:2", 2)]
    public void Choose_GpuIsNotThere_NeverFallsBack(string device, int gpus) =>
        Assert.Throws<InputException>(() =>
            WorkerChecks.Layout(
                new WorkerOptions { Device = DeviceChoice.Parse(device) },
                new Machine(8, 64L << 30, true),
                gpus
            )
        );

    [Fact]
    public void Choose_AutoWithADriverButNoUsableGpu_Warns() =>
        Assert.Contains(
            "TorchBackend=cuda",
            WorkerChecks.Layout(new WorkerOptions(), new Machine(8, 64L << 30, true), 0).Warning
        );

    [Theory]
    [InlineData("gpu")]
    [InlineData("cuda:")]
    [InlineData("cuda:-1")]
    [InlineData("cpu:0")]
    public void Parse_NoDevice_IsBadInput(string text) =>
        Assert.Throws<InputException>(() => DeviceChoice.Parse(text));

    [Theory]
    [InlineData(null, "1")]
    [InlineData("4, 6", "6")]
    [InlineData("GPU-aa,MIG-bb", "MIG-bb")]
    public void GpuName_UnderASchedulersList_StaysWithinIt(string? visible, string second) =>
        Assert.Equal(second, Machine.GpuName(1, visible));
}
