using System.Security.Cryptography;
using System.Text;
using EegSearch.Protos;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Pipelines;
using EegSearch.Training.Steps;
using Google.Protobuf;

namespace EegSearch.Training.Classical;

/// <summary>
/// Keeps the features of the folds most recently used, by a hash of all that they depend on. It changes no result.
/// </summary>
internal sealed class FeatureCache(long maxBytes)
{
    private const int MaxFolds = 1024;

    private readonly OrderedDictionary<string, FoldFeatures> _oldestFirst = [];
    private readonly Lock _lock = new();

    /// <summary>The cache of this process.</summary>
    public static FeatureCache Shared { get; } = new(maxBytes: 128 << 20);

    /// <summary>The features of a fold's training and validation parts.</summary>
    public FoldFeatures Get(Pipeline pipeline, MappedDataset dataset, Fold fold, ulong seed, Action advanced)
    {
        // The steps are given only what is in the key, so the key cannot miss something that they depend on.
        var step = (FeatureStep)pipeline.Features!;
        var input = pipeline.Settings.Only(
            pipeline.Transforms.SelectMany(each => each.Parameters).Select(each => each.Name)
        );
        pipeline = pipeline with
        {
            Settings = new([.. input.Entries, .. step.SharedSettings(pipeline.Settings).Entries]),
        };
        seed = pipeline.Transforms.Any(transform => ((Transform)transform).UsesSeed) ? seed : 0;

        var key = KeyOf(
            $"{step.Name} {pipeline.Settings.ToJson()} {seed} {pipeline.ContextOf(dataset.Table)}",
            dataset.Table,
            [fold.Train, fold.Validation, fold.Validation.Calibration ?? new()]
        );
        var features = Find(key) ?? FoldFeatures.Compute(pipeline, dataset, fold, seed, advanced);
        Keep(key, features);
        return features;
    }

    private static string KeyOf(string steps, DatasetTable table, Part[] parts)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        hash.AppendData(
            Encoding.UTF8.GetBytes($"{steps} {table.Shape} {table.Start} {string.Join('\0', table.Channels)}")
        );
        foreach (var part in parts)
        {
            hash.AppendData(
                Encoding.UTF8.GetBytes(
                    $"/{string.Join(',', part.Segments.Select(index => table.Segments[index].Digest))}/"
                )
            );
            hash.AppendData(part.ToByteArray());
        }

        return Convert.ToHexString(hash.GetHashAndReset());
    }

    private FoldFeatures? Find(string key)
    {
        lock (_lock)
        {
            return _oldestFirst.GetValueOrDefault(key);
        }
    }

    // The newest features are kept whatever their size. Their trial holds them anyway, and large features are the
    // costliest to compute again.
    private void Keep(string key, FoldFeatures features)
    {
        lock (_lock)
        {
            _oldestFirst.Remove(key);
            _oldestFirst.Add(key, features);
            while (
                _oldestFirst.Count > 1
                && (_oldestFirst.Count > MaxFolds || _oldestFirst.Values.Sum(kept => kept.Bytes) > maxBytes)
            )
            {
                _oldestFirst.RemoveAt(0);
            }
        }
    }
}
