using System.Text.Json;
using EegSearch.Eeg.Formats.Arrays;
using EegSearch.Eeg.Recordings;
using EegSearch.Eeg.Storage;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Formats.Fif;

/// <summary>MNE's epochs: a matrix of segments, an event for each, and perhaps a table of metadata.</summary>
internal static class FifEpochs
{
    public static Recording Read(
        Recording recording,
        List<FifBlock> parts,
        JoinedSource source,
        double[] gains
    )
    {
        var markers = new List<Marker>();
        var (length, start) = (0L, 0.0);
        Dictionary<double, string> names = [];
        foreach (var part in parts)
        {
            var block = part.Find(Fiff.EpochsBlock).FirstOrDefault();
            var events = part.Find(Fiff.EventsBlock).FirstOrDefault();
            if (block?[Fiff.Epochs] is not { } data || events?[Fiff.EventList]?.Numbers() is not { } list)
            {
                throw new InputException(
                    recording.Path,
                    "The file is cut short or damaged: its epochs or their events are missing."
                );
            }

            var array = ReadMatrix(data);
            var axes = array.Axes;
            if (
                axes[1].Length != gains.Length
                || axes[0].Length * 3 != list.Length
                || axes[2].Length == 0
                || (length > 0 && axes[2].Length != length)
            )
            {
                throw data.File.Damaged(
                    $"its epochs are {array.Shape}, which does not match its channels and events"
                );
            }

            (length, start) = (axes[2].Length, (block[Fiff.FirstSample]?.Number() ?? 0) / recording.Rate);
            names = ReadNames(events[Fiff.Comment]?.Text() ?? string.Empty);
            var rows = ReadMetadata(part);
            var piece = new ArraySource(array, axes[0], axes[1], axes[2], channel => gains[channel], source);
            source.Add(piece.Samples, () => piece);
            for (var index = 0; index < axes[0].Length; index++)
            {
                var (code, row) = (list[(3 * index) + 2], rows.Count == axes[0].Length ? rows[index] : []);
                markers.Add(
                    new Marker(
                        names.GetValueOrDefault(code) ?? Variable.Format(code),
                        (double)markers.Count * length
                    )
                    {
                        Aliases = [Variable.Format(code)],
                        Subject = row.GetValueOrDefault("subject"),
                        Session = row.GetValueOrDefault("session"),
                        Run = row.GetValueOrDefault("run"),
                    }
                );
            }
        }

        var classes = markers.OrderBy(marker =>
            double.Parse(marker.Aliases[0], System.Globalization.CultureInfo.InvariantCulture)
        );
        return recording with
        {
            Markers = markers,
            Precut = new Precut(markers.Count, (int)length, start),
            Classes = [.. classes.Select(marker => marker.Label).Distinct()],
        };
    }

    // The numbers come first, then the lengths of the axes from last to first, then how many axes there are.
    private static StoredArray ReadMatrix(FifTag tag)
    {
        const int TailBytes = 16;
        var tail =
            tag.Size >= TailBytes
                ? tag.File.Read(tag.Offset + tag.Size - TailBytes, TailBytes)
                : new byte[TailBytes];
        long[] shape = [FifBlock.Word(tail, 2), FifBlock.Word(tail, 1), FifBlock.Word(tail, 0)];
        var array = StoredArray.Packed(tag.File, tag.Offset, tag.NumberType, shape, columnMajor: false);
        return
            FifBlock.Word(tail, 3) == 3
            && array.Count > 0
            && (array.Count * array.Type.Size) + TailBytes == tag.Size
            ? array
            : throw tag.File.Damaged("its epochs are not a matrix of epochs x channels x samples");
    }

    // Such as "left:1;right:2".
    private static Dictionary<double, string> ReadNames(string text)
    {
        var names = new Dictionary<double, string>();
        foreach (var entry in text.Split(';'))
        {
            if (
                entry.LastIndexOf(':') is > 0 and var split
                && int.TryParse(entry.AsSpan(split + 1), out var code)
            )
            {
                names.TryAdd(code, entry[..split]);
            }
        }

        return names;
    }

    private static List<Dictionary<string, string>> ReadMetadata(FifBlock part)
    {
        if (part.Find(Fiff.MetadataBlock).FirstOrDefault()?[Fiff.Comment] is not { } tag)
        {
            return [];
        }

        try
        {
            using var document = JsonDocument.Parse(tag.Text());
            return
            [
                .. document
                    .RootElement.EnumerateArray()
                    .Select(row =>
                        row.EnumerateObject()
                            .Where(cell =>
                                cell.Value.ValueKind is JsonValueKind.String or JsonValueKind.Number
                            )
                            .DistinctBy(cell => cell.Name, StringComparer.OrdinalIgnoreCase)
                            .ToDictionary(
                                cell => cell.Name,
                                cell => cell.Value.ToString(),
                                StringComparer.OrdinalIgnoreCase
                            )
                    ),
            ];
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            throw tag.File.Damaged("its metadata are not a table");
        }
    }
}
