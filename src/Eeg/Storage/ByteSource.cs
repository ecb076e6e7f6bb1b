using EegSearch.Eeg.Validation;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Storage;

/// <summary>
/// Bytes to read at any position. Reading beyond the end throws an input error, so no parser can trust a
/// false length by mistake.
/// </summary>
internal sealed class ByteSource : IDisposable
{
    private const int MaxBytesInMemory = 2 << 20;

    // Parsers ask for a few bytes at a time, so small reads are served from a buffer.
    private const int WindowBytes = 1 << 12;

    private readonly byte[] _window = new byte[WindowBytes];
    private Stream _stream;
    private long _windowStart;
    private int _windowLength;

    private ByteSource(string path, Stream stream)
    {
        Path = path;
        _stream = stream;
        Length = stream.Length;
    }

    /// <summary>The user's file that these bytes are from.</summary>
    public string Path { get; }

    public long Length { get; private set; }

    public static ByteSource Open(string path)
    {
        var stream = InputFile.Open(path);
        if (!stream.CanSeek)
        {
            stream.Dispose();
            throw new InputException(path, "Recordings cannot be read from a pipe. Name a file.");
        }

        return new ByteSource(path, stream);
    }

    /// <summary>An empty source to append to. It moves from memory to a temporary file as it grows.</summary>
    public static ByteSource Scratch(string path) => new(path, new MemoryStream());

    public void Append(ReadOnlySpan<byte> bytes)
    {
        if (_stream is MemoryStream held && Length + bytes.Length > MaxBytesInMemory)
        {
            _stream = CheckedFileStream.CreateTemporary();
            held.WriteTo(_stream);
        }

        _stream.Position = Length;
        _stream.Write(bytes);
        Length += bytes.Length;
    }

    /// <summary>
    /// Appends what a decompressor gives, up to a number of bytes, and returns how many that was.
    /// </summary>
    public long Append(Stream unpacking, long maxBytes)
    {
        var before = Length;
        Limits.Check(Path, (double)before + maxBytes, Limits.MaxUnpackedBytes, "bytes when unpacked");
        var chunk = new byte[Math.Min(maxBytes, 1 << 20)];
        while (
            Unpack(unpacking, chunk.AsSpan(0, (int)Math.Min(maxBytes - (Length - before), chunk.Length)))
                is > 0
                    and var count
        )
        {
            Append(chunk.AsSpan(0, count));
        }

        return Length - before;
    }

    public void Read(long offset, Span<byte> bytes)
    {
        Require(offset, bytes.Length);
        if (bytes.Length > WindowBytes / 4)
        {
            Fill(offset, bytes);
            return;
        }

        if (offset < _windowStart || offset + bytes.Length > _windowStart + _windowLength)
        {
            (_windowStart, _windowLength) = (offset, (int)Math.Min(WindowBytes, Length - offset));
            Fill(offset, _window.AsSpan(0, _windowLength));
        }

        _window.AsSpan((int)(offset - _windowStart), bytes.Length).CopyTo(bytes);
    }

    public byte[] Read(long offset, long count)
    {
        Require(offset, count);
        Limits.Check(Path, count, Limits.MaxPieceBytes, "bytes in one piece");
        var bytes = new byte[count];
        Read(offset, bytes);
        return bytes;
    }

    /// <summary>The first bytes, or as many as there are.</summary>
    public byte[] Head(int count) => Read(0, Math.Min(count, Length));

    /// <summary>
    /// The underlying stream from a position on, for a library to read. The caller must not close the stream.
    /// </summary>
    public Stream StreamAt(long offset)
    {
        Require(offset, 0);
        _stream.Position = offset;
        return _stream;
    }

    public void Require(long offset, double count)
    {
        if (offset < 0 || !(count >= 0) || offset + count > Length)
        {
            throw new InputException(
                Path,
                "The file is cut short or damaged: it ends before what it describes does. Copy it again."
            );
        }
    }

    public InputException Damaged(string cause) => new(Path, $"The file is damaged: {cause}.");

    public void Dispose() => _stream.Dispose();

    // The decompressor reports some damage as an IOException. Only reading is inside the try block, so that a
    // full disk is not taken for damage.
    private int Unpack(Stream unpacking, Span<byte> chunk)
    {
        try
        {
            return unpacking.ReadAtLeast(chunk, chunk.Length, throwOnEndOfStream: false);
        }
        catch (Exception error) when (error is InvalidDataException or IOException)
        {
            throw Damaged("its compressed data cannot be unpacked");
        }
    }

    private void Fill(long offset, Span<byte> bytes)
    {
        _stream.Position = offset;
        if (_stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false) < bytes.Length)
        {
            throw new InputException(
                Path,
                "The file shrank while it was being read. Try again once nothing is writing to it."
            );
        }
    }
}
