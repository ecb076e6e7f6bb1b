using EegSearch.Protos;
using EegSearch.Shared.Datasets;
using EegSearch.Training;
using EegSearch.Training.Diagnostics;

namespace EegSearch.Worker.Trainers;

internal sealed class TorchEngine : ITrainingEngine
{
    private TrialRunner? _runner;

    public Ready Open(Setup setup)
    {
        TorchRuntime.Configure(setup.Threads);
        TorchRuntime.IsDeterministic = setup.Deterministic;
        var ready = new Ready();
        if (setup.Survey || setup.Gpu)
        {
            TorchRuntime.Load();
            (ready.TorchVersion, ready.Gpus) = (TorchRuntime.Version, TorchRuntime.CudaDeviceCount);
            ready.WhyNoGpu = ready.Gpus == 0 ? TorchRuntime.WhyNoGpu : string.Empty;
        }

        // A trainer is shown one GPU only.
        var device = setup.Gpu ? "cuda:0" : TorchRuntime.Cpu;
        if (setup.Gpu)
        {
            Conformance.Require(device);
        }

        _runner = new TrialRunner(device);
        return ready;
    }

    public void WarmUp(Func<bool> jobWaiting) => new WarmUpTrial(jobWaiting).Run(_runner!);

    public TrialOutput? Run(
        TrialSpec spec,
        MappedDataset dataset,
        byte[]? checkpoint,
        ITrialObserver observer
    ) => _runner!.Run(spec, dataset, checkpoint, observer);

    public void ReleaseMemory() => TorchRuntime.ReleaseMemory();

    public bool IsOutOfMemory(Exception failure) => TorchRuntime.IsOutOfMemory(failure);
}
