using System.Runtime.InteropServices;
using System.Security.Cryptography;
using EegSearch.Shared.Input;

namespace EegSearch.Shared.Datasets;

/// <summary>A finished container on disk.</summary>
public sealed record DatasetFile(string Path, string Hash, DatasetTable Table);

/// <summary>Streams segments into a container, holding none of their signals.</summary>
public sealed class DatasetWriter : IDisposable
{
    private const int DigestBytes = 12;

    private readonly List<Segment> _segments = [];
    private readonly IncrementalHash _hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
    private readonly DatasetTable _table;
    private readonly (string Name, IncrementalHash Hash)[] _versions;
    private readonly string _path;
    private readonly FileStream _file;

    public DatasetWriter(
        string path,
        double rate,
        int samples,
        IReadOnlyList<string> channels,
        IReadOnlyList<string> classes
    )
        : this(path, rate, samples, channels, classes, []) { }

    internal DatasetWriter(
        string path,
        double rate,
        int samples,
        IReadOnlyList<string> channels,
        IReadOnlyList<string> classes,
        IEnumerable<string> versions
    )
    {
        _path = path;
        _versions =
        [
            .. versions.Select(name => (name, IncrementalHash.CreateHash(HashAlgorithmName.SHA256))),
        ];
        _table = new DatasetTable(rate, samples, channels, classes, _segments);
        _file = new CheckedFileStream(path, FileMode.Create);
        Write(DatasetFormat.Header(_versions.Length > 0));
    }

    /// <inheritdoc cref="DatasetTable.Start"/>
    internal double Start
    {
        init => _table = _table with { Start = value };
    }

    /// <inheritdoc cref="DatasetTable.TrainingSegments"/>
    internal int TrainingSegments
    {
        init => _table = _table with { TrainingSegments = value };
    }

    /// <summary>Adds one segment: channels x samples, in microvolts.</summary>
    public Segment Add(ReadOnlySpan<float> signals, int label, string subject, string session, string run)
    {
        // Where there are versions, their signals follow the segment's own.
        var length = _table.Channels.Count * _table.Samples;
        ArgumentOutOfRangeException.ThrowIfNotEqual(signals.Length, length * (1 + _versions.Length));
        for (var version = 0; version < _versions.Length; version++)
        {
            _versions[version]
                .Hash.AppendData(MemoryMarshal.AsBytes(signals.Slice((version + 1) * length, length)));
        }

        Write(MemoryMarshal.AsBytes(signals));
        _segments.Add(
            new Segment(
                label,
                GroupNames.Normalize(subject),
                GroupNames.Normalize(session),
                GroupNames.Normalize(run),
                DigestOf(signals[..length])
            )
        );
        return _segments[^1];
    }

    public DatasetFile Finish() => Finish(provenance: null);

    public void Dispose()
    {
        _file.Dispose();
        _hash.Dispose();
        Array.ForEach(_versions, version => version.Hash.Dispose());
    }

    /// <summary>The <see cref="Segment.Digest"/> of these signals.</summary>
    internal static string DigestOf(ReadOnlySpan<float> signals) =>
        Convert.ToHexStringLower(SHA256.HashData(MemoryMarshal.AsBytes(signals)), 0, DigestBytes);

    /// <summary>Reads back one channel of a segment that has been added.</summary>
    internal void ReadBack(int segment, int channel, Span<float> row)
    {
        var first =
            (((long)segment * (1 + _versions.Length) * _table.Channels.Count) + channel) * _table.Samples;
        RandomAccess.Read(
            _file.SafeFileHandle,
            MemoryMarshal.AsBytes(row),
            DatasetFormat.HeaderBytes + (first * sizeof(float))
        );
    }

    internal DatasetFile Finish(Provenance? provenance)
    {
        var table = _table with
        {
            Versions =
                _versions.Length == 0
                    ? null
                    :
                    [
                        .. _versions.Select(version => new StoredVersion(
                            version.Name,
                            Convert.ToHexStringLower(version.Hash.GetHashAndReset(), 0, DigestBytes)
                        )),
                    ],
        };
        using var content = _hash.Clone();
        content.AppendData(DatasetFormat.Footer(table));
        table = table with
        {
            Provenance = provenance is null
                ? null
                : provenance with
                {
                    ContentHash = Convert.ToHexStringLower(content.GetHashAndReset()),
                },
        };
        Write(DatasetFormat.Footer(table));
        _file.Dispose();
        return new DatasetFile(_path, Convert.ToHexStringLower(_hash.GetHashAndReset()), table);
    }

    private void Write(ReadOnlySpan<byte> bytes)
    {
        _file.Write(bytes);
        _hash.AppendData(bytes);
    }
}
