using System.IO.MemoryMappedFiles;

namespace EegSearch.Shared.Datasets;

/// <summary>A container mapped read-only, so that every trainer on a machine shares one copy of it.</summary>
public sealed unsafe class MappedDataset : IDisposable
{
    private readonly MemoryMappedFile _file;
    private readonly MemoryMappedViewAccessor _view;
    private readonly byte* _start;
    private bool _disposed;

    private MappedDataset(FileStream stream, DatasetTable table)
    {
        Table = table;
        _file = MemoryMappedFile.CreateFromFile(
            stream,
            null,
            0,
            MemoryMappedFileAccess.Read,
            HandleInheritability.None,
            leaveOpen: false
        );
        _view = _file.CreateViewAccessor(0, 0, MemoryMappedFileAccess.Read);
        _view.SafeMemoryMappedViewHandle.AcquirePointer(ref _start);
    }

    public DatasetTable Table { get; }

    public static MappedDataset Open(string path)
    {
        var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.Read | FileShare.Delete);
        try
        {
            // Every read completes at once, so nothing is waited for.
            var table = DatasetFormat.ReadTableAsync(path, stream.Length, Read).GetAwaiter().GetResult();
            return new MappedDataset(stream, table);
        }
        catch
        {
            stream.Dispose();
            throw;
        }

        Task<byte[]> Read(long offset, int count)
        {
            var bytes = new byte[count];
            stream.Position = offset;
            stream.ReadExactly(bytes);
            return Task.FromResult(bytes);
        }
    }

    /// <summary>One segment's signals as channels x samples, valid until the dataset is disposed.</summary>
    public ReadOnlySpan<float> Signals(int segment) => Signals(segment, version: 0);

    /// <summary>Version 0 is the segment's own signals, and the table's versions follow.</summary>
    internal ReadOnlySpan<float> Signals(int segment, int version)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(
            (uint)version,
            (uint)Table.Copies,
            nameof(version)
        );
        ObjectDisposedException.ThrowIf(_disposed, this);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(
            (uint)segment,
            (uint)Table.Segments.Count,
            nameof(segment)
        );
        var length = Table.Channels.Count * Table.Samples;
        return new ReadOnlySpan<float>(
            (float*)(_start + DatasetFormat.HeaderBytes)
                + ((((long)segment * Table.Copies) + version) * length),
            length
        );
    }

    public void Dispose()
    {
        if (_disposed)
        {
            return;
        }

        _disposed = true;
        _view.SafeMemoryMappedViewHandle.ReleasePointer();
        _view.Dispose();
        _file.Dispose();
    }
}
