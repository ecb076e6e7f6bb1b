using System.Globalization;
using System.Xml;
using System.Xml.Linq;
using EegSearch.Eeg.Recordings;
using EegSearch.Eeg.Storage;
using EegSearch.Eeg.Validation;

namespace EegSearch.Eeg.Formats.Xdf;

/// <summary>One stream of an XDF file: its header, where its samples lie, and how its clock relates to the recorder's.</summary>
internal sealed class XdfStream
{
    private readonly XElement _info;

    public XdfStream(string header, ByteSource file)
    {
        try
        {
            using var reader = XmlReader.Create(
                new StringReader(header),
                new XmlReaderSettings { CheckCharacters = false }
            );
            _info = XElement.Load(reader);
        }
        catch (XmlException)
        {
            throw file.Damaged("a stream's header is not XML");
        }

        var count = Number("channel_count");
        Limits.Check(file.Path, count, Limits.MaxChannels, "channels in a stream");
        (Count, Rate) = (
            count >= 1 ? (int)count : throw file.Damaged($"stream '{Name}' has no channels"),
            Number("nominal_srate")
        );
        Type = Text(_info, "channel_format") switch
        {
            "float32" => NumberType.Float32,
            "double64" => NumberType.Float64,
            "int8" => new NumberType(NumberKind.Signed, 1),
            "int16" => NumberType.Int16,
            "int32" => NumberType.Int32,
            "int64" => new NumberType(NumberKind.Signed, 8),
            "string" => null,
            var other => throw file.Damaged(
                $"stream '{Name}' holds values of the unknown kind {MessageText.Quote(other)}"
            ),
        };

        double Number(string name) =>
            double.TryParse(Text(_info, name), CultureInfo.InvariantCulture, out var number)
            && double.IsFinite(number)
                ? number
                : 0;
    }

    public string Name => Text(_info, "name");

    public int Count { get; }

    /// <summary>0 for a stream whose samples come at any time.</summary>
    public double Rate { get; }

    /// <summary>Null for a stream of text.</summary>
    public NumberType? Type { get; }

    public bool IsEeg => Text(_info, "type").Equals("EEG", StringComparison.OrdinalIgnoreCase);

    public bool HoldsSignals => Type is not null && Rate > 0 && Chunks.Count > 0;

    public bool HoldsMarkers => Type is null || (Rate <= 0 && Count == 1);

    public List<(long Offset, long Length)> Chunks { get; } = [];

    public ClockOffsets Offsets { get; } = new();

    /// <summary>Each channel with the microvolts in one of its units, or null if the header does not describe them all.</summary>
    public List<(Channel Channel, double? Unit)>? Channels =>
        _info.Element("desc")?.Element("channels")?.Elements("channel").ToList() is { } described
        && described.Count == Count
            ? described.ConvertAll(channel =>
                (
                    Channel.Typed(Text(channel, "label"), Text(channel, "type")),
                    Units.Microvolts(Text(channel, "unit"))
                )
            )
            : null;

    private static string Text(XElement parent, string name) =>
        parent.Element(name)?.Value.Trim() ?? string.Empty;
}
