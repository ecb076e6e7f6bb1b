using System.Buffers;

namespace EegSearch.Eeg.Storage;

/// <summary>One channel's part of every record.</summary>
internal sealed record RecordField(int Offset, int Samples, NumberType Type, Calibration Calibration)
{
    /// <summary>The bits to keep, where the numbers are codes and not quantities.</summary>
    public int? Mask { get; init; }

    public int Bytes => Samples * Type.Size;
}

/// <summary>
/// Signals stored as EDF and GDF do: records of equal length, each with a few samples of one channel after
/// another.
/// </summary>
internal sealed class RecordSource(
    ByteSource bytes,
    long dataOffset,
    long records,
    int recordBytes,
    int samplesInRecord,
    IReadOnlyList<RecordField> fields
) : SampleSource
{
    private const int ChunkBytes = 1 << 19;

    public override long Samples => records * samplesInRecord;

    public override void Read(ReadOnlySpan<int> channels, long start, int count, Span<float> values)
    {
        if (count == 0)
        {
            return;
        }

        var recordsInChunk = Math.Max(1, ChunkBytes / recordBytes);
        var chunk = ArrayPool<byte>.Shared.Rent(recordsInChunk * recordBytes);
        for (var done = 0; done < count; )
        {
            var (first, skipped) = Math.DivRem(start + done, samplesInRecord);
            var taken = (int)Math.Min(count - done, ((long)recordsInChunk * samplesInRecord) - skipped);
            var needed = (int)((skipped + taken + samplesInRecord - 1) / samplesInRecord);
            bytes.Read(dataOffset + (first * recordBytes), chunk.AsSpan(0, needed * recordBytes));
            for (var row = 0; row < channels.Length; row++)
            {
                var piece = values.Slice((row * count) + done, taken);
                Decode(chunk, fields[channels[row]], (int)skipped, piece);
                if (fields[channels[row]].Mask is { } mask)
                {
                    foreach (ref var code in piece)
                    {
                        code = (int)code & mask;
                    }
                }
            }

            done += taken;
        }

        ArrayPool<byte>.Shared.Return(chunk);
    }

    public override void Dispose() => bytes.Dispose();

    private void Decode(ReadOnlySpan<byte> chunk, RecordField field, int skipped, Span<float> values)
    {
        if (samplesInRecord == 1)
        {
            field.Type.Decode(chunk[field.Offset..], recordBytes, field.Calibration, values);
            return;
        }

        for (var offset = field.Offset; !values.IsEmpty; offset += recordBytes)
        {
            var taken = Math.Min(values.Length, samplesInRecord - skipped);
            field.Type.Decode(
                chunk[(offset + (skipped * field.Type.Size))..],
                field.Type.Size,
                field.Calibration,
                values[..taken]
            );
            values = values[taken..];
            skipped = 0;
        }
    }
}
