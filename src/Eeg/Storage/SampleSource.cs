namespace EegSearch.Eeg.Storage;

/// <summary>A recording's signals, read a piece at a time.</summary>
internal abstract class SampleSource : IDisposable
{
    public abstract long Samples { get; }

    /// <summary>
    /// Fills channels x count values: microvolts for voltages, and NaN for missing samples.
    /// </summary>
    public abstract void Read(ReadOnlySpan<int> channels, long start, int count, Span<float> values);

    public abstract void Dispose();
}
