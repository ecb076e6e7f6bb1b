using EegSearch.Eeg.Recordings;
using EegSearch.Eeg.Storage;
using EegSearch.Eeg.Validation;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Formats.Records;

/// <summary>
/// What an EDF or GDF header says of one signal. <c>Samples</c> counts those in each record.
/// </summary>
internal sealed record RecordSignal(
    string Name,
    string Unit,
    double Samples,
    NumberType Type,
    double DigitalMin,
    double DigitalMax,
    double PhysicalMin,
    double PhysicalMax
);

/// <summary>
/// Where each signal lies in the records of an EDF or GDF file, and how many whole records the file really
/// has.
/// </summary>
internal sealed class RecordLayout
{
    // The trigger bits and the new-epoch bit, which are the bits that MNE keeps. Higher bits report the
    // amplifier's state.
    private const int StatusBits = 0x1FFFF;

    private readonly List<string> _warnings = [];
    private readonly ByteSource _file;
    private readonly IReadOnlyList<RecordSignal> _signals;

    public RecordLayout(
        ByteSource file,
        long dataOffset,
        long statedRecords,
        IReadOnlyList<RecordSignal> signals
    )
    {
        (_file, _signals, DataOffset) = (file, signals, dataOffset);
        if (
            signals.FirstOrDefault(signal => signal.Samples < 0 || !double.IsInteger(signal.Samples)) is
            { } odd
        )
        {
            throw file.Damaged($"its header gives '{odd.Name}' {odd.Samples} samples in a record");
        }

        Limits.Check(
            file.Path,
            signals.Sum(signal => signal.Samples * signal.Type.Size),
            Limits.MaxPieceBytes,
            "bytes in a record"
        );
        var fields = new List<RecordField>();
        foreach (var signal in signals)
        {
            fields.Add(new RecordField(RecordBytes, (int)signal.Samples, signal.Type, Calibration.None));
            RecordBytes += fields[^1].Bytes;
        }

        Fields = fields;
        file.Require(dataOffset, 0);
        var present =
            RecordBytes > 0
                ? (file.Length - dataOffset) / RecordBytes
                : throw file.Damaged("its records are empty");
        Records = statedRecords <= 0 ? present : Math.Min(statedRecords, present);
        if (Records == 0)
        {
            throw new InputException(
                file.Path,
                "The file is cut short: it has a header, but not one whole record of signals."
            );
        }

        if (statedRecords <= 0)
        {
            _warnings.Add($"The recorder never closed the file. Its {Records:N0} whole records are read.");
        }
        else if (present < statedRecords)
        {
            _warnings.Add(
                $"The file is cut short: it holds {present:N0} of its {statedRecords:N0} records. Those are read."
            );
        }
    }

    public long DataOffset { get; }

    public long Records { get; }

    public int RecordBytes { get; }

    public IReadOnlyList<RecordField> Fields { get; }

    /// <summary>
    /// BioSemi's status bits are not a quantity, so they are left as they are, whatever range the header
    /// gives.
    /// </summary>
    public static Calibration CalibrationOf(RecordSignal signal, Channel channel, ReadOptions options) =>
        IsBioSemiStatus(signal, channel)
            ? Calibration.None
            : Calibration.Between(
                signal.DigitalMin,
                signal.DigitalMax,
                signal.PhysicalMin,
                signal.PhysicalMax,
                UnitOf(signal, channel, options)
            );

    /// <summary>
    /// A recording of some of the signals, at the EEG's rate. Status channels at other rates still give their
    /// events.
    /// </summary>
    public Recording ToRecording(
        string format,
        IReadOnlyList<int> taken,
        double recordSeconds,
        ReadOptions options,
        bool isBioSemi = false
    )
    {
        if (taken.Count > 0 && !(recordSeconds > 0))
        {
            throw _file.Damaged($"its header gives {recordSeconds} seconds as the length of a record");
        }

        var channels = Channel.Disambiguate([
            .. taken.Select(index => Channel.Named(_signals[index].Name, _signals[index].Unit)),
        ]);
        var fields = taken
            .Zip(channels, (index, channel) =>
                Fields[index] with
                {
                    Calibration = Calibrate(_signals[index], channel, options),
                    Mask = IsBioSemiStatus(_signals[index], channel) ? StatusBits : null,
                }
            )
            .ToList();
        var samples = ChooseSamples(channels, fields, options);
        var rated = channels.Select(
            (channel, at) =>
                fields[at].Samples == samples
                    ? channel
                    : channel with
                    {
                        OtherRate = RateOf(fields[at].Samples),
                    }
        );
        var recording = new Recording(
            _file.Path,
            format,
            taken.Count > 0 ? RateOf(samples) : 0,
            [.. rated],
            SourceAt(samples)
        )
        {
            Warnings = _warnings,
        };
        for (var at = 0; at < fields.Count && options.Marker is null; at++)
        {
            if (
                channels[at].Kind == ChannelKind.Status
                && fields[at].Samples != samples
                && fields[at].Samples > 0
            )
            {
                recording = StatusEvents.AddTo(
                    recording,
                    SourceAt(fields[at].Samples),
                    at,
                    options,
                    isBioSemi
                );
            }
        }

        return StatusEvents.AddTo(recording, options, isBioSemi);

        RecordSource SourceAt(int samplesInRecord) =>
            new(_file, DataOffset, Records, RecordBytes, samplesInRecord, fields);

        // Dividing by a duration such as 0.1 leaves noise in the last digits.
        double RateOf(int samplesInRecord) => Math.Round(samplesInRecord / recordSeconds, 9);
    }

    // Chooses the rate that most of the wanted channels have. In a tie the higher rate wins.
    private static int ChooseSamples(
        IReadOnlyList<Channel> channels,
        List<RecordField> fields,
        ReadOptions options
    )
    {
        var wanted = options.Channels?.Select(ChannelNames.Electrode).ToHashSet() ?? [];
        return channels
            .Zip(fields, (channel, field) => (Channel: channel, field.Samples))
            .Where(signal => signal.Samples > 0)
            .GroupBy(signal => signal.Samples, signal => signal.Channel)
            .OrderByDescending(group =>
                group.Count(channel => wanted.Contains(ChannelNames.Electrode(channel.Name)))
            )
            .ThenByDescending(group => group.Count(channel => channel.Kind == ChannelKind.Eeg))
            .ThenByDescending(group => group.Key)
            .Select(group => group.Key)
            .FirstOrDefault();
    }

    private static bool IsBioSemiStatus(RecordSignal signal, Channel channel) =>
        channel.Kind == ChannelKind.Status && signal.Type == NumberType.Int24;

    private static double UnitOf(RecordSignal signal, Channel channel, ReadOptions options) =>
        channel.Kind == ChannelKind.Status || Units.IsOther(signal.Unit)
            ? 1
            : Units.Microvolts(signal.Unit) ?? options.Scale;

    private Calibration Calibrate(RecordSignal signal, Channel channel, ReadOptions options)
    {
        if (CalibrationOf(signal, channel, options) is { IsUsable: true } calibration)
        {
            return calibration;
        }

        if (channel.Kind == ChannelKind.Eeg)
        {
            _warnings.Add(
                $"Channel '{channel.Name}' has an empty range in the header, so its stored numbers are read unscaled."
            );
        }

        return new Calibration(UnitOf(signal, channel, options));
    }
}
