using EegSearch.Kernels.Primitives;
using EegSearch.Protos;
using EegSearch.Shared.Datasets;

namespace EegSearch.Benchmarks.Steps;

/// <summary>White noise in a temporary file. A step takes as long on it as on EEG.</summary>
internal sealed class NoiseDataset : IDisposable
{
    private readonly string _path = Path.GetTempFileName();

    public NoiseDataset(int segments, int channels, int samples, int classes)
    {
        using (var writer = new DatasetWriter(_path, 160, samples, Numbers(channels), Numbers(classes)))
        {
            for (var segment = 0; segment < segments; segment++)
            {
                var signals = new float[channels * samples];
                new CounterRandom(1, segment).AddGaussian(signals, 10);
                writer.Add(signals, segment % classes, "1", "1", "1");
            }

            writer.Finish();
        }

        Dataset = MappedDataset.Open(_path);
    }

    public MappedDataset Dataset { get; }

    public Part Part(int start, int count) =>
        new()
        {
            Segments = { Enumerable.Range(start, count) },
            Labels = { Dataset.Table.Segments.Skip(start).Take(count).Select(segment => segment.Label) },
        };

    public void Dispose()
    {
        Dataset.Dispose();
        File.Delete(_path);
    }

    private static string[] Numbers(int count) =>
        [.. Enumerable.Range(1, count).Select(number => $"{number}")];
}
