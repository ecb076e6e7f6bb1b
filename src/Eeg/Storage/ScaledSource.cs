using System.Numerics.Tensors;

namespace EegSearch.Eeg.Storage;

/// <summary>Another source's samples times a gain.</summary>
internal sealed class ScaledSource(SampleSource source, float gain) : SampleSource
{
    public override long Samples => source.Samples;

    public override void Read(ReadOnlySpan<int> channels, long start, int count, Span<float> values)
    {
        source.Read(channels, start, count, values);
        var read = values[..(channels.Length * count)];
        TensorPrimitives.Multiply(read, gain, read);
    }

    public override void Dispose() => source.Dispose();
}
