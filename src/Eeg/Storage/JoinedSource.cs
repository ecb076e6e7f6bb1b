namespace EegSearch.Eeg.Storage;

/// <summary>Pieces of signal laid end to end. A piece without a source stands for missing samples.</summary>
internal sealed class JoinedSource(IDisposable owner) : SampleSource
{
    private readonly List<long> _starts = [];
    private readonly List<Func<SampleSource>?> _pieces = [];
    private long _samples;
    private float[] _buffer = [];

    public override long Samples => _samples;

    /// <summary>
    /// The source that <paramref name="open"/> returns is never disposed of, so it must hold only resources
    /// that the owner releases.
    /// </summary>
    public void Add(long samples, Func<SampleSource>? open)
    {
        if (samples > 0)
        {
            _starts.Add(_samples);
            _pieces.Add(open);
            _samples += samples;
        }
    }

    public override void Read(ReadOnlySpan<int> channels, long start, int count, Span<float> values)
    {
        var found = _starts.BinarySearch(start);
        for (var (index, done) = (found < 0 ? ~found - 1 : found, 0); done < count; index++)
        {
            var end = index + 1 < _starts.Count ? _starts[index + 1] : _samples;
            var taken = (int)Math.Min(count - done, end - start - done);
            _buffer =
                _buffer.Length >= channels.Length * taken ? _buffer : new float[channels.Length * taken];
            var piece = _buffer.AsSpan(0, channels.Length * taken);
            piece.Fill(float.NaN);
            _pieces[index]?.Invoke().Read(channels, start + done - _starts[index], taken, piece);
            for (var row = 0; row < channels.Length; row++)
            {
                piece.Slice(row * taken, taken).CopyTo(values[((row * count) + done)..]);
            }

            done += taken;
        }
    }

    public override void Dispose() => owner.Dispose();
}
