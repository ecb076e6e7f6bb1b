using EegSearch.Worker.Cache;
using EegSearch.Worker.Devices;

namespace EegSearch.Worker;

/// <summary>What a trainer process finds when it loads libtorch.</summary>
public sealed record TorchSurvey(string Version, int Gpus);

/// <summary>The state of the dataset cache.</summary>
public sealed record CacheSurvey(string Folder, int Datasets, long Bytes, long FreeBytes);

/// <summary>Tries what a worker depends on, without a coordinator. Each throws what a worker would.</summary>
public static class WorkerChecks
{
    public static async Task<TorchSurvey> TorchAsync(WorkerOptions options, CancellationToken cancellation)
    {
        var ready = await SlotLayout.SurveyAsync(options, cancellation);
        return new TorchSurvey(ready.TorchVersion, ready.Gpus);
    }

    public static SlotLayout Layout(WorkerOptions options, Machine machine, int gpus) =>
        SlotLayout.Choose(options, machine, gpus);

    public static CacheSurvey Cache(WorkerOptions options)
    {
        var folder = new CacheFolder(options.CacheFolder);
        folder.CheckWritable();
        var datasets = folder.Datasets().ToList();
        return new CacheSurvey(
            folder.Root,
            datasets.Count,
            datasets.Sum(file => file.Length),
            new DriveInfo(folder.Root).AvailableFreeSpace
        );
    }
}
