using System.Buffers;
using EegSearch.Eeg.Validation;

namespace EegSearch.Eeg.Storage;

/// <summary>
/// Signals stored as segments, channels and samples in any order of axes. Segments are read as if laid end to
/// end.
/// </summary>
internal sealed class ArraySource : SampleSource
{
    private const int ChunkBytes = 1 << 19;
    private const int SlabValues = 16 << 20;

    private readonly StoredArray _array;
    private readonly ArrayAxis _segments;
    private readonly ArrayAxis _channels;
    private readonly ArrayAxis _samples;
    private readonly Calibration[] _calibrations;
    private readonly IDisposable _owner;

    private float[] _slab = [];
    private (long First, int Count) _slabSegments;

    /// <param name="array">Where the numbers are. Its own axes are not looked at.</param>
    /// <param name="segments">The segment axis, of length 1 for a continuous recording.</param>
    /// <param name="channels">The channel axis.</param>
    /// <param name="samples">The time axis.</param>
    /// <param name="gain">Microvolts for each stored number, by channel.</param>
    /// <param name="owner">What to close with this source.</param>
    public ArraySource(
        StoredArray array,
        ArrayAxis segments,
        ArrayAxis channels,
        ArrayAxis samples,
        Func<int, double> gain,
        IDisposable owner
    )
    {
        var path = array.Bytes.Path;
        Limits.Check(path, channels.Length, Limits.MaxChannels, "channels");
        Limits.Check(path, segments.Length, Limits.MaxSegments, "segments");
        if (segments.Length > 1)
        {
            Limits.Check(
                path,
                (double)channels.Length * samples.Length * sizeof(float),
                Limits.MaxSegmentBytes,
                "bytes in one segment"
            );
        }

        (_array, _segments, _channels, _samples, _owner) = (array, segments, channels, samples, owner);
        _calibrations =
        [
            .. Enumerable.Range(0, (int)channels.Length).Select(channel => new Calibration(gain(channel))),
        ];
    }

    public override long Samples => _segments.Length * _samples.Length;

    private int Size => _array.Type.Size;

    public override void Read(ReadOnlySpan<int> channels, long start, int count, Span<float> values)
    {
        for (var done = 0; done < count; )
        {
            var (segment, first) = Math.DivRem(start + done, _samples.Length);
            var taken = (int)Math.Min(count - done, _samples.Length - first);
            if (_segments.Length > 1 && _segments.Stride < _samples.Stride)
            {
                CopyFromSlab(channels, segment, (int)first, taken, values[done..], count);
            }
            else
            {
                ReadWithin(
                    channels,
                    (segment * _segments.Stride) + (first * _samples.Stride),
                    taken,
                    values[done..],
                    count
                );
            }

            done += taken;
        }
    }

    public override void Dispose() => _owner.Dispose();

    private void ReadWithin(
        ReadOnlySpan<int> channels,
        long origin,
        int count,
        Span<float> values,
        int rowLength
    )
    {
        if (_channels.Stride >= _samples.Stride)
        {
            for (var row = 0; row < channels.Length; row++)
            {
                var element = origin + (channels[row] * _channels.Stride);
                ReadLine(
                    element,
                    _samples.Stride,
                    _calibrations[channels[row]],
                    values.Slice(row * rowLength, count)
                );
            }

            return;
        }

        // Channels are interleaved, so one read serves them all.
        var stride = (int)(_samples.Stride * Size);
        var step = Math.Max(1, ChunkBytes / stride);
        var chunk = ArrayPool<byte>.Shared.Rent(step * stride);
        for (var done = 0; done < count; done += step)
        {
            var taken = Math.Min(step, count - done);
            var length =
                ((taken - 1) * stride) + (int)((((_channels.Length - 1) * _channels.Stride) + 1) * Size);
            _array.Bytes.Read(
                _array.Offset + (origin * Size) + ((long)done * stride),
                chunk.AsSpan(0, length)
            );
            for (var row = 0; row < channels.Length; row++)
            {
                var first = chunk.AsSpan((int)(channels[row] * _channels.Stride * Size));
                _array.Type.Decode(
                    first,
                    stride,
                    _calibrations[channels[row]],
                    values.Slice((row * rowLength) + done, taken)
                );
            }
        }

        ArrayPool<byte>.Shared.Return(chunk);
    }

    private void ReadLine(long element, long stride, Calibration calibration, Span<float> values)
    {
        var strideBytes = Math.Max(1, stride) * Size;
        var step = (int)Math.Max(1, ChunkBytes / strideBytes);
        var chunk = ArrayPool<byte>.Shared.Rent(ChunkBytes + Size);
        for (var done = 0; done < values.Length; done += step)
        {
            var taken = Math.Min(step, values.Length - done);
            _array.Bytes.Read(
                _array.Offset + (element * Size) + (done * strideBytes),
                chunk.AsSpan(0, (int)((taken - 1) * strideBytes) + Size)
            );
            _array.Type.Decode(
                chunk,
                (int)Math.Min(strideBytes, ChunkBytes),
                calibration,
                values.Slice(done, taken)
            );
        }

        ArrayPool<byte>.Shared.Return(chunk);
    }

    // With this order of axes each segment is spread over the whole file, so one pass over the file gathers
    // as many segments as fit in memory.
    private void CopyFromSlab(
        ReadOnlySpan<int> channels,
        long segment,
        int first,
        int count,
        Span<float> values,
        int rowLength
    )
    {
        var size = (int)(_channels.Length * _samples.Length);
        if (segment < _slabSegments.First || segment >= _slabSegments.First + _slabSegments.Count)
        {
            var held = (int)Math.Clamp(SlabValues / size, 1, _segments.Length - segment);
            _slab = _slab.Length >= held * size ? _slab : new float[held * size];
            _slabSegments = (segment, held);
            for (var at = 0; at < size; at++)
            {
                var (channel, sample) = Math.DivRem(at, (int)_samples.Length);
                var element =
                    (segment * _segments.Stride) + (channel * _channels.Stride) + (sample * _samples.Stride);
                ReadLine(element, _segments.Stride, _calibrations[channel], _slab.AsSpan(at * held, held));
            }
        }

        for (var row = 0; row < channels.Length; row++)
        {
            var origin = (channels[row] * _samples.Length) + first;
            for (var at = 0; at < count; at++)
            {
                values[(row * rowLength) + at] = _slab[
                    ((origin + at) * _slabSegments.Count) + segment - _slabSegments.First
                ];
            }
        }
    }
}
