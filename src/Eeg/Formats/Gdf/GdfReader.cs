using System.Buffers.Binary;
using System.Globalization;
using EegSearch.Eeg.Formats.Edf;
using EegSearch.Eeg.Formats.Records;
using EegSearch.Eeg.Recordings;
using EegSearch.Eeg.Storage;
using EegSearch.Eeg.Validation;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Formats.Gdf;

/// <summary>The General Data Format for biosignals, versions 1 and 2 (Schlögl, arXiv cs/0608052).</summary>
internal static class GdfReader
{
    public const string NewRun = "32766";

    private const int BlockBytes = 256;
    private const string TrialStart = "768";
    private const string RejectedTrial = "1023";

    public static bool HasSignature(ByteSource file) => file.Head(4).AsSpan().SequenceEqual("GDF "u8);

    public static Recording Read(ByteSource file, ReadOptions options)
    {
        var main = file.Read(0, BlockBytes);
        if (
            !HasSignature(file)
            || !double.TryParse(main.AsSpan(4, 4), CultureInfo.InvariantCulture, out var version)
        )
        {
            throw file.Damaged("it does not begin as a GDF file does");
        }

        if (!(version < 3))
        {
            throw new InputException(
                file.Path,
                $"This is GDF {version}, and only versions 1 and 2 are read. Save it as one of those."
            );
        }

        var old = version < 1.9;
        var count = old ? UInt32(main, 252) : UInt16(main, 252);
        var headerBytes = old ? Int64(main, 184) : UInt16(main, 184) * BlockBytes;
        Limits.Check(file.Path, count, Limits.MaxChannels, "signals");
        if (count < 1 || headerBytes < BlockBytes * (count + 1))
        {
            throw file.Damaged("its header is too short for its signals, or lists none");
        }

        var block = file.Read(BlockBytes, BlockBytes * count);
        var signals = Enumerable
            .Range(0, (int)count)
            .Select(index => ReadSignal(file, block, index, old))
            .ToList();
        var seconds = version < 2.21 ? (double)UInt32(main, 244) / UInt32(main, 248) : Double(main, 244);
        var records = Int64(main, 236);
        var layout = new RecordLayout(file, headerBytes, records, signals);
        var recording = layout.ToRecording("gdf", [.. Enumerable.Range(0, signals.Count)], seconds, options);
        recording = recording with
        {
            Signals = new GapSource(recording.Signals, Floors(recording, signals, options)),
        };
        if (layout.Records != records)
        {
            return recording.Warn("Its events come after the signals, so they are lost.");
        }

        var markers = Flag(
            ReadEvents(file, headerBytes + (records * layout.RecordBytes), version, recording.Rate)
        );
        return recording with
        {
            Markers = [.. recording.Markers, .. markers],
            Timeline = Timeline.BrokenAt(
                markers
                    .Where(marker => marker.Label == NewRun)
                    .Select(marker => (long)Math.Round(marker.Sample))
            ),
        };
    }

    private static RecordSignal ReadSignal(ByteSource file, byte[] block, int index, bool old)
    {
        int At(int before, int width) => (before * (block.Length / BlockBytes)) + (index * width);
        double Digital(int before) => old ? Int64(block, At(before, 8)) : Double(block, At(before, 8));

        var name = EdfHeader.Text(block, At(0, 16), 16);
        var unit = old
            ? EdfHeader.Text(block, At(96, 8), 8)
            : UnitOf(UInt16(block, At(102, 2))) ?? EdfHeader.Text(block, At(96, 6), 6);
        var type = UInt32(block, At(220, 4)) switch
        {
            >= 1 and <= 8 and var code => new NumberType(
                code % 2 == 1 ? NumberKind.Signed : NumberKind.Unsigned,
                1 << (int)((code - 1) / 2)
            ),
            16 => NumberType.Float32,
            17 => NumberType.Float64,
            255 + 24 => NumberType.Int24,
            511 + 24 => new NumberType(NumberKind.Unsigned, 3),
            var code => throw new InputException(
                file.Path,
                $"Channel '{name}' is stored as GDF type {code}, which is not read."
            ),
        };
        return new RecordSignal(
            name,
            unit,
            UInt32(block, At(216, 4)),
            type,
            Digital(120),
            Digital(128),
            Double(block, At(104, 8)),
            Double(block, At(112, 8))
        );
    }

    // The codes of ISO/IEEE 11073: a unit, plus a decimal prefix in the low five bits.
    private static string? UnitOf(int code) =>
        code switch
        {
            0 => null,
            512 => string.Empty,
            4256 => "V",
            4256 + 18 => "mV",
            4256 + 19 => "uV",
            4256 + 20 => "nV",
            _ => $"unit {code}",
        };

    private static List<(int Channel, float Floor)> Floors(
        Recording recording,
        List<RecordSignal> signals,
        ReadOptions options
    ) =>
        [
            .. recording
                .Channels.Index()
                .Where(entry => entry.Item is { Kind: ChannelKind.Eeg, OtherRate: null })
                .Select(entry =>
                {
                    var calibration = RecordLayout.CalibrationOf(signals[entry.Index], entry.Item, options);
                    return (
                        entry.Index,
                        (float)((signals[entry.Index].DigitalMin * calibration.Gain) + calibration.Offset)
                    );
                }),
        ];

    private static List<Marker> ReadEvents(ByteSource file, long offset, double version, double rate)
    {
        if (file.Length - offset < 8)
        {
            return [];
        }

        var lead = file.Read(offset, 8);
        var small = UInt32(lead, 0) >> 8;
        var (count, eventRate) =
            version < 1.94
                ? (UInt32(lead, 4), small)
                : (small, (double)BinaryPrimitives.ReadSingleLittleEndian(lead.AsSpan(4)));
        if (lead[0] is not (1 or 3 or 5 or 7))
        {
            return count == 0 ? [] : throw file.Damaged("what follows its signals is not a table of events");
        }

        Limits.Check(file.Path, count, Limits.MaxEvents, "events");
        var hasDurations = (lead[0] & 2) != 0;
        var table = file.Read(offset + 8, count * (hasDurations ? 12 : 6));

        // Version 1 stores the event rate as an integer, so a difference of less than 1 Hz is only rounding.
        var scale =
            eventRate > 0 && double.IsFinite(eventRate) && Math.Abs(eventRate - rate) >= 1
                ? rate / eventRate
                : 1;
        return
        [
            .. Enumerable
                .Range(0, (int)count)
                .Select(index => new Marker(
                    UInt16(table, (4 * (int)count) + (2 * index)).ToString(CultureInfo.InvariantCulture),
                    (UInt32(table, 4 * index) - 1) * scale
                )
                {
                    Duration = hasDurations ? UInt32(table, (8 * (int)count) + (4 * index)) * scale : 0,
                }),
        ];
    }

    // A rejection marker lies at its trial's start, and applies to every event up to the next trial's start.
    private static List<Marker> Flag(List<Marker> markers)
    {
        var starts = Timeline.BrokenAt(
            markers.Where(marker => marker.Label == TrialStart).Select(marker => (long)marker.Sample + 1)
        );
        long TrialOf(Marker marker) => starts.StretchAt((long)marker.Sample + 1, long.MaxValue).Start;
        var rejected = markers
            .Where(marker => marker.Label == RejectedTrial)
            .Select(TrialOf)
            .Where(start => start > 0)
            .ToHashSet();
        return
        [
            .. markers.Select(marker =>
                rejected.Contains(TrialOf(marker)) ? marker with { Flagged = true } : marker
            ),
        ];
    }

    private static int UInt16(byte[] bytes, int offset) =>
        BinaryPrimitives.ReadUInt16LittleEndian(bytes.AsSpan(offset));

    private static long UInt32(byte[] bytes, int offset) =>
        BinaryPrimitives.ReadUInt32LittleEndian(bytes.AsSpan(offset));

    private static long Int64(byte[] bytes, int offset) =>
        BinaryPrimitives.ReadInt64LittleEndian(bytes.AsSpan(offset));

    private static double Double(byte[] bytes, int offset) =>
        BinaryPrimitives.ReadDoubleLittleEndian(bytes.AsSpan(offset));
}
