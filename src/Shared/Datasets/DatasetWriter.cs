using System.Runtime.InteropServices;
using System.Security.Cryptography;

namespace EegSearch.Shared.Datasets;

/// <summary>A finished container on disk.</summary>
public sealed record DatasetFile(string Path, string Hash, DatasetTable Table);

/// <summary>Streams segments into a container, holding none of their signals.</summary>
public sealed class DatasetWriter : IDisposable
{
    private const int DigestBytes = 12;

    private readonly List<Segment> _segments = [];
    private readonly SHA256 _hash = SHA256.Create();
    private readonly DatasetTable _table;
    private readonly string _path;
    private readonly CryptoStream _stream;

    public DatasetWriter(
        string path,
        double rate,
        int samples,
        IReadOnlyList<string> channels,
        IReadOnlyList<string> classes
    )
    {
        _path = path;
        _table = new DatasetTable(rate, samples, channels, classes, _segments);
        _stream = new CryptoStream(File.Create(path), _hash, CryptoStreamMode.Write);
        DatasetFormat.WriteHeader(_stream);
    }

    /// <inheritdoc cref="DatasetTable.Start"/>
    internal double Start
    {
        init => _table = _table with { Start = value };
    }

    /// <summary>Adds one segment: channels x samples, in microvolts.</summary>
    public Segment Add(ReadOnlySpan<float> signals, int label, string subject, string session, string run)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(signals.Length, _table.Channels.Count * _table.Samples);
        var bytes = MemoryMarshal.AsBytes(signals);
        _stream.Write(bytes);
        var digest = Convert.ToHexStringLower(SHA256.HashData(bytes), 0, DigestBytes);
        _segments.Add(
            new Segment(
                label,
                GroupNames.Normalize(subject),
                GroupNames.Normalize(session),
                GroupNames.Normalize(run),
                digest
            )
        );
        return _segments[^1];
    }

    public DatasetFile Finish()
    {
        DatasetFormat.WriteTable(_stream, _table);
        _stream.Dispose();
        return new DatasetFile(_path, Convert.ToHexStringLower(_hash.Hash!), _table);
    }

    public void Dispose()
    {
        _stream.Dispose();
        _hash.Dispose();
    }
}
