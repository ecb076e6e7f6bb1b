using System.Buffers;
using EegSearch.Eeg.Recordings;
using EegSearch.Eeg.Signals;
using EegSearch.Eeg.Validation;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Preparation;

/// <summary>
/// Filters a recording and cuts segments from it. A long recording is filtered a block at a time, with
/// margins wide enough to hide the seams. Blocks depend on neither the events nor the channels asked for, so
/// a segment always has the same bits.
/// </summary>
internal sealed class SegmentCutter : IDisposable
{
    private const int BlockSamples = 1 << 17;
    private const int MaxBlockSamples = 1 << 23;
    private const int GroupValues = 1 << 22;

    private readonly Recording _recording;
    private readonly int[] _channels;
    private readonly FilterChain _chain;
    private readonly long _offset;
    private readonly float?[] _levels;
    private readonly bool[] _varies;
    private readonly Marker[] _skips;

    private float[] _block = [];
    private (long Stretch, long First, int Count) _held = (-1, 0, 0);

    /// <param name="recording">What to cut.</param>
    /// <param name="channels">Its channels, in the order wanted.</param>
    /// <param name="chain">Designed for its rate.</param>
    /// <param name="span">Null for the whole of each segment of a file that is already cut.</param>
    public SegmentCutter(Recording recording, int[] channels, FilterChain chain, SegmentSpan? span)
    {
        (_recording, _channels, _chain) = (recording, channels, chain);
        var length = LengthOf(recording, chain, span);
        CheckSize(recording.Path, channels.Length, length, chain);
        Length = (int)length;
        _offset = span is null
            ? 0
            : (long)Math.Round(span.Start * chain.Rate)
                - (long)Math.Round((recording.Precut?.Start ?? 0) * chain.Rate);
        _levels = new float?[channels.Length];
        _varies = new bool[channels.Length];
        _skips = [.. recording.Markers.Where(marker => marker.IsSkip)];
    }

    /// <summary>Samples in a segment, at the final rate.</summary>
    public int Length { get; }

    /// <summary>The rows that held one value in all that was read.</summary>
    public IEnumerable<int> FlatRows =>
        Enumerable.Range(0, _channels.Length).Where(row => _levels[row] is not null && !_varies[row]);

    /// <summary>Why no whole segment can be cut at an event, or null if the segment can be cut.</summary>
    public string? DropReasonOf(Marker marker) =>
        marker.IsTooShort
            ? DropReason.TooShort
            : Locate(marker, out _, out _)
                ?? (Array.Exists(_skips, skip => Overlaps(marker, skip)) ? DropReason.Gap : null);

    /// <summary>Whether a marker with a duration meets an event's segment.</summary>
    public bool Overlaps(Marker marker, Marker span)
    {
        var scale = (double)_chain.Down / _chain.Up;
        return span.Sample < marker.Sample + ((_offset + Length) * scale)
            && span.Sample + span.Duration > marker.Sample + (_offset * scale);
    }

    /// <summary>
    /// Fills channels x samples for an event that has no reason to be dropped. Cutting is fastest with events
    /// in order of time.
    /// </summary>
    public void Cut(Marker marker, Span<float> signals)
    {
        Locate(marker, out var stretch, out var first);
        if (_chain.IsEmpty)
        {
            _recording.Signals.Read(_channels, stretch.Start + first, Length, signals);
            TrackFlatChannels(signals[..(_channels.Length * Length)], 0, Length);
            return;
        }

        var step = RoundUp(BlockSamples, _chain.Down);
        var index = first / _chain.Count(step);
        if ((_held.Stretch, _held.First) != (stretch.Start, _chain.Count(index * step)))
        {
            Load(stretch, index * step, step);
        }

        CopyHeld(first, Length, signals);
    }

    /// <summary>
    /// Channels x samples that end at the event which was last cut. It is null where they were not recorded, and for
    /// the rare event whose segment starts a new block.
    /// </summary>
    public float[]? CutBeforeEvent(Marker marker, int samples)
    {
        Locate(marker, out var stretch, out var first);
        first += (long)Math.Round(-(_recording.Precut?.Start ?? 0) * _chain.Rate) - _offset - samples;
        var (from, count) = _chain.IsEmpty
            ? (0, stretch.End - stretch.Start)
            : (_held.First, (long)_held.Count);
        if (first < from || first + samples > from + count)
        {
            return null;
        }

        var signals = new float[_channels.Length * samples];
        if (_chain.IsEmpty)
        {
            _recording.Signals.Read(_channels, stretch.Start + first, samples, signals);
        }
        else
        {
            CopyHeld(first, samples, signals);
        }

        return signals;
    }

    /// <summary>Some rows of an event's segment, as the file holds them.</summary>
    public float[][] ReadUnfiltered(Marker marker, int[] rows)
    {
        Locate(marker, out var stretch, out var first);
        var start = Math.Min(stretch.Start + (first * _chain.Down / _chain.Up), stretch.End - 1);
        var count = (int)
            Math.Clamp(
                (long)Length * _chain.Down / _chain.Up,
                1,
                Math.Min(stretch.End - start, BlockSamples)
            );
        var values = new float[rows.Length * count];
        _recording.Signals.Read(Array.ConvertAll(rows, row => _channels[row]), start, count, values);
        return [.. values.Chunk(count)];
    }

    /// <summary>Seconds from the file's first stored sample to the first sample of an event's segment.</summary>
    public double StartOf(Marker marker) =>
        Math.Round((marker.Sample / _recording.Rate) + (_offset / _chain.Rate), 6);

    public void Dispose() => Release();

    private static double LengthOf(Recording recording, FilterChain chain, SegmentSpan? span) =>
        span is null
            ? chain.Count(recording.Precut!.Length)
            : Math.Round((span.End - span.Start) * chain.Rate);

    private static void CheckSize(string path, int channels, double length, FilterChain chain)
    {
        if (length < 1)
        {
            throw new InputException(
                path,
                $"'segment' is shorter than one sample at {chain.Rate} Hz. It counts seconds."
            );
        }

        var bytes = channels * length * sizeof(float);
        if (bytes > Limits.MaxSegmentBytes)
        {
            throw new InputException(
                path,
                $"One segment of {channels} channels x {length:N0} samples would take {Limits.Describe(bytes)}, and the limit is "
                    + $"{Limits.Describe(Limits.MaxSegmentBytes)}. 'segment' counts seconds, not samples or milliseconds."
            );
        }
    }

    private static long RoundUp(long value, int multiple) => (value + multiple - 1) / multiple * multiple;

    private void CopyHeld(long first, int count, Span<float> signals)
    {
        for (var row = 0; row < _channels.Length; row++)
        {
            _block
                .AsSpan((row * _held.Count) + (int)(first - _held.First), count)
                .CopyTo(signals[(row * count)..]);
        }
    }

    private string? Locate(Marker marker, out (long Start, long End) stretch, out long first)
    {
        (stretch, first) = (default, 0);
        if (double.IsNaN(marker.Sample))
        {
            return DropReason.Gap;
        }

        if (_recording.Samples == 0 || Math.Abs(marker.Sample) > 1e15)
        {
            return DropReason.Outside;
        }

        stretch = _recording.StretchAt(
            (long)Math.Clamp(Math.Round(marker.Sample), 0, _recording.Samples - 1)
        );
        var sample = _chain.Up == _chain.Down ? Math.Round(marker.Sample) : marker.Sample;
        first = (long)Math.Round((sample - stretch.Start) * _chain.Up / _chain.Down) + _offset;
        var (early, late) = (first < 0, (double)first + Length > _chain.Count(stretch.End - stretch.Start));
        var broken =
            _recording.Precut is null
            && ((early && stretch.Start > 0) || (late && stretch.End < _recording.Samples));
        return broken ? DropReason.Gap
            : early || late ? DropReason.Outside
            : null;
    }

    private void Load((long Start, long End) stretch, long from, long step)
    {
        var available = stretch.End - stretch.Start;
        var margin = RoundUp((long)Math.Min(_chain.Memory, available), _chain.Down);
        var to = Math.Min(available, from + step + (((long)Length * _chain.Down) / _chain.Up) + 1);
        var (readFrom, readTo) = (Math.Max(0, from - margin), Math.Min(available, to + margin));
        var count = _chain.Count(to) - _chain.Count(from);
        if (readTo - readFrom > MaxBlockSamples || count * _channels.Length > int.MaxValue / sizeof(float))
        {
            throw new InputException(
                _recording.Path,
                "Filtering this recording would take too much memory. Raise 'highpass', "
                    + "shorten 'segment' or name fewer channels."
            );
        }

        Release();
        _block = ArrayPool<float>.Shared.Rent((int)count * _channels.Length);
        var length = (int)(readTo - readFrom);

        // Eight rows fill the widest vector.
        var group = Math.Min(_channels.Length, Math.Max(8, GroupValues / length / 8 * 8));
        var input = ArrayPool<float>.Shared.Rent(group * length);
        for (var row = 0; row < _channels.Length; row += group)
        {
            var channels = _channels.AsSpan(row, Math.Min(group, _channels.Length - row));
            var rows = input.AsSpan(0, channels.Length * length);
            _recording.Signals.Read(channels, stretch.Start + readFrom, length, rows);
            TrackFlatChannels(rows, row, length);
            _chain.Apply(
                rows,
                length,
                _chain.Count(from - readFrom),
                _block.AsSpan(row * (int)count, channels.Length * (int)count)
            );
        }

        ArrayPool<float>.Shared.Return(input);
        _held = (stretch.Start, _chain.Count(from), (int)count);
    }

    // This runs before filtering, because a filter would turn a flat channel into rounding noise.
    private void TrackFlatChannels(ReadOnlySpan<float> rows, int firstRow, int length)
    {
        for (var row = firstRow; !rows.IsEmpty; row++)
        {
            for (var at = 0; at < length && !_varies[row]; at++)
            {
                if (float.IsFinite(rows[at]))
                {
                    _varies[row] = rows[at] != (_levels[row] ??= rows[at]);
                }
            }

            rows = rows[length..];
        }
    }

    private void Release()
    {
        if (_block.Length > 0)
        {
            ArrayPool<float>.Shared.Return(_block);
        }

        (_block, _held) = ([], (-1, 0, 0));
    }
}
