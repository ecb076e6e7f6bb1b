using EegSearch.Coordinator.Store;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;
using Microsoft.Extensions.Options;

namespace EegSearch.Coordinator.Scheduling;

/// <summary>
/// Creates the simulated datasets that a caller did not upload. Any other dataset is refused, because a
/// coordinator must never read a file that a caller names.
/// </summary>
internal sealed class SimulatedDatasets(IOptions<CoordinatorOptions> options, BlobStore blobs)
{
    private const long MaxSimulatedBytes = 256 << 20;
    private const double DefaultSeconds = 2;

    /// <summary>Stores the dataset, and returns its hash.</summary>
    public async Task<string> StoreAsync(DatasetSpec dataset, ulong seed, CancellationToken cancellation)
    {
        if (dataset.Simulation is not { } simulation || options.Value.Simulate is not { } simulate)
        {
            throw new InputException(
                dataset.Place,
                $"Dataset '{dataset.Name}' must be prepared and uploaded first, as 'eegsearch submit' does."
            );
        }

        if (EstimatedBytes(dataset, simulation) > Math.Min(options.Value.MaxUploadBytes, MaxSimulatedBytes))
        {
            throw new InputException(
                dataset.Place,
                $"Dataset '{dataset.Name}' is too large for a coordinator to simulate. Use 'eegsearch submit'."
            );
        }

        using var folder = new TemporaryFolder();
        var file = simulate(new Simulation(dataset, seed, folder.PathOf("dataset")), cancellation);
        if (await blobs.TouchAsync(file.Hash, cancellation) is null)
        {
            var size = new FileInfo(file.Path).Length;
            await blobs.WriteAsync(file.Hash, size, PiecesAsync(file.Path), cancellation);
        }

        return file.Hash;
    }

    private static double EstimatedBytes(DatasetSpec dataset, SimulationSpec simulation)
    {
        var cut = dataset.Segment is { } segment ? segment.End - Math.Min(segment.Start, 0) : 0;
        var rate = Math.Max(simulation.Rate, dataset.Filters.Resample ?? 0);
        var samples = Math.Max(simulation.Seconds ?? DefaultSeconds, cut) * rate;
        return (1 + dataset.Versions.Count)
            * samples
            * simulation.Channels.Count
            * simulation.Segments
            * simulation.Subjects.Count
            * sizeof(float);
    }

    private static async IAsyncEnumerable<ReadOnlyMemory<byte>> PiecesAsync(string path)
    {
        await using var stream = File.OpenRead(path);
        var buffer = new byte[BlobStore.ChunkBytes];
        while (await stream.ReadAsync(buffer) is > 0 and var count)
        {
            yield return buffer.AsMemory(0, count);
        }
    }
}
