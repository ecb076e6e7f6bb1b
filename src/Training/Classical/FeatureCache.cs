using System.Security.Cryptography;
using System.Text;
using EegSearch.Protos;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;
using Google.Protobuf;

namespace EegSearch.Training.Classical;

/// <summary>
/// Keeps the features of the folds most recently used, by a hash of all that they depend on. It changes no result.
/// </summary>
internal sealed class FeatureCache(long mostBytes)
{
    private const int MaxFolds = 1024;

    private readonly OrderedDictionary<string, FoldFeatures> _oldestFirst = [];
    private readonly Lock _lock = new();

    public FoldFeatures Get(
        Settings settings,
        MappedDataset dataset,
        Part train,
        Part validation,
        ulong seed,
        Action advanced
    )
    {
        settings = FoldFeatures.SettingsThatMatter(settings);
        seed = settings.Get(InputParameters.Augment) == Augmentation.None ? 0 : seed;
        var key = KeyOf(settings, dataset.Table, [train, validation], seed);
        var features = Find(key)
            ?? FoldFeatures.Compute(settings, dataset, train, validation, seed, advanced);
        Keep(key, features);
        return features;
    }

    private static string KeyOf(Settings settings, DatasetTable table, Part[] parts, ulong seed)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        hash.AppendData(
            Encoding.UTF8.GetBytes(
                $"{settings.ToJson()} {seed} {table.Shape} {string.Join('\0', table.Channels)}"
            )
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

    // The newest stays whatever its size: its trial holds it anyway, and the larger it is the more it saves.
    private void Keep(string key, FoldFeatures features)
    {
        lock (_lock)
        {
            _oldestFirst.Remove(key);
            _oldestFirst.Add(key, features);
            while (
                _oldestFirst.Count > 1
                && (_oldestFirst.Count > MaxFolds || _oldestFirst.Values.Sum(kept => kept.Bytes) > mostBytes)
            )
            {
                _oldestFirst.RemoveAt(0);
            }
        }
    }
}
