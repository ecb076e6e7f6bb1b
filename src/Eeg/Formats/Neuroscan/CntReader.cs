using System.Buffers.Binary;
using System.Globalization;
using System.Runtime.InteropServices;
using EegSearch.Eeg.Formats.Edf;
using EegSearch.Eeg.Recordings;
using EegSearch.Eeg.Storage;
using EegSearch.Eeg.Validation;

namespace EegSearch.Eeg.Formats.Neuroscan;

/// <summary>Neuroscan's continuous files: a header, an entry for each electrode, 16-bit or 32-bit samples, and a table of events.</summary>
internal static class CntReader
{
    private const int HeaderBytes = 900;
    private const int ElectrodeBytes = 75;
    private const int EventHeaderBytes = 9;

    // An electrode's sensitivity times its calibration is the microvolts in this many stored units.
    private const double UnitsInCalibration = 204.8;

    // The upper half of an event's fourth byte starts and ends a stretch that was rejected.
    private const int Reject = 0xC;
    private const int Accept = 0xD;

    public static Recording Read(ByteSource file, ReadOptions options)
    {
        var header = file.Read(0, HeaderBytes);
        int count = BinaryPrimitives.ReadUInt16LittleEndian(header.AsSpan(370));
        Limits.Check(file.Path, count, Limits.MaxChannels, "channels");
        var electrodes = file.Read(HeaderBytes, count * ElectrodeBytes).Chunk(ElectrodeBytes).ToArray();
        var (start, table) = (
            HeaderBytes + (count * ElectrodeBytes),
            (long)BinaryPrimitives.ReadUInt32LittleEndian(header.AsSpan(886))
        );
        if (count == 0 || table <= start || file.Length > uint.MaxValue)
        {
            throw file.Damaged("its header does not say where its signals are");
        }

        var end = Math.Min(table, file.Length);
        var type = TypeOf(
            file,
            start,
            end,
            count,
            BinaryPrimitives.ReadInt32LittleEndian(header.AsSpan(864)),
            table
        );

        // Older amplifiers write a block of each channel in turn, and newer ones a sample.
        var block = Math.Max(1, BinaryPrimitives.ReadInt32LittleEndian(header.AsSpan(894)) / type.Size);
        var records = (end - start) / ((long)block * count * type.Size);
        Limits.Check(
            file.Path,
            (double)block * count * type.Size,
            Math.Min(end - start, Limits.MaxPieceBytes),
            "bytes in a block"
        );
        var fields = electrodes.Select(
            (electrode, index) =>
                new RecordField(index * block * type.Size, block, type, CalibrationOf(electrode))
        );
        var channels = electrodes.Select(electrode =>
            Channel.Named(EdfHeader.Text(electrode, 0, 10)) with
            {
                Bad = electrode[14] != 0,
            }
        );
        var source = new RecordSource(file, start, records, block * count * type.Size, block, [.. fields]);
        var recording = new Recording(
            file.Path,
            "cnt",
            BinaryPrimitives.ReadUInt16LittleEndian(header.AsSpan(376)),
            [.. channels],
            source
        );
        recording =
            table + EventHeaderBytes <= file.Length
                ? recording with
                {
                    Markers = ReadEvents(file, table, start, count * type.Size),
                }
                : recording.Warn(
                    $"The file is cut short, so its events are lost. Its first {source.Samples:N0} samples are read."
                );
        return options.Marker is null ? recording : StatusEvents.AddTo(recording, options);
    }

    private static Calibration CalibrationOf(byte[] electrode)
    {
        var gain =
            (double)BinaryPrimitives.ReadSingleLittleEndian(electrode.AsSpan(59))
            * BinaryPrimitives.ReadSingleLittleEndian(electrode.AsSpan(71))
            / UnitsInCalibration;
        return new Calibration(gain, -gain * BinaryPrimitives.ReadInt16LittleEndian(electrode.AsSpan(47)));
    }

    // The header does not give the size of a sample, and its count of samples is often wrong. Where that count does not
    // settle it, the signals do: the upper half of a 32-bit sample hardly changes, and a 16-bit sample does.
    private static NumberType TypeOf(
        ByteSource file,
        long start,
        long end,
        int channels,
        long stated,
        long table
    )
    {
        if (table - start == stated * channels * 4 || table - start == stated * channels * 2)
        {
            return table - start == stated * channels * 4 ? NumberType.Int32 : NumberType.Int16;
        }

        var halves = MemoryMarshal.Cast<byte, short>(file.Read(start, Math.Min(end - start, 1 << 20)));
        var changes = new double[2];
        for (var at = 2 * channels; at < halves.Length; at++)
        {
            changes[at % 2] += Math.Abs(halves[at] - halves[at - (2 * channels)]);
        }

        return 20 * changes[1] < changes[0] ? NumberType.Int32 : NumberType.Int16;
    }

    // Labels and positions are MNE's, which takes an event's offset to follow its sample.
    private static List<Marker> ReadEvents(ByteSource file, long table, long start, int sampleBytes)
    {
        var head = file.Read(table, EventHeaderBytes);
        var (kind, length) = (head[0], BinaryPrimitives.ReadUInt32LittleEndian(head.AsSpan(1)));
        var size = kind switch
        {
            1 => 8,
            2 or 3 => 19,
            _ => throw file.Damaged($"its table of events is of the unknown kind {kind}"),
        };
        Limits.Check(file.Path, length / size, Limits.MaxEvents, "events");
        var markers = new List<Marker>();
        double? rejectedFrom = null;
        foreach (var entry in file.Read(table + EventHeaderBytes, length / size * size).Chunk(size))
        {
            var offset = BinaryPrimitives.ReadUInt32LittleEndian(entry.AsSpan(4));
            var sample = Math.Max(
                0,
                ((((kind == 3 ? (long)offset * sampleBytes : offset) - start) / sampleBytes) - 1)
            );
            var (keyboard, keypad, mark) = (entry[2], entry[3] & 0xF, entry[3] >> 4);
            if (mark == Accept && rejectedFrom is { } from)
            {
                markers.Add(new Marker("BAD_0", from) { Duration = sample - from });
            }

            rejectedFrom =
                mark == Reject ? sample
                : mark == Accept ? null
                : rejectedFrom;
            if (mark is not (Reject or Accept))
            {
                var code = BinaryPrimitives
                    .ReadUInt16LittleEndian(entry)
                    .ToString(CultureInfo.InvariantCulture);
                markers.Add(
                    new Marker(
                        keypad != 0 ? $"KeyPad Response {keypad}"
                            : keyboard != 0 ? $"Keyboard Response {keyboard}"
                            : code,
                        sample
                    )
                );
            }
        }

        return markers;
    }
}
