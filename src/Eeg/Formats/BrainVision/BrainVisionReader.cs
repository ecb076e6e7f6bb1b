using System.Globalization;
using System.Runtime.InteropServices;
using EegSearch.Eeg.Recordings;
using EegSearch.Eeg.Storage;
using EegSearch.Eeg.Validation;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Formats.BrainVision;

/// <summary>
/// BrainVision's three files: a header, markers, and binary or text signals in either orientation.
/// </summary>
internal static class BrainVisionReader
{
    private const string Common = "Common Infos";
    private const string NewSegment = "New Segment/";

    public static Recording Read(ByteSource file, ReadOptions options) =>
        OpenFiles.Use(file, files => Read(files, options));

    private static Recording Read(OpenFiles files, ReadOptions options)
    {
        var header = new BrainVisionText(files.Path);
        var count = header.Number(header.Require(Common, "NumberOfChannels"), "the number of channels");
        Limits.Check(files.Path, count, Limits.MaxChannels, "channels");
        if (
            count < 1
            || header[Common, "DataType"]?.StartsWith("FREQ", StringComparison.OrdinalIgnoreCase) == true
        )
        {
            throw new InputException(files.Path, "The file holds no signals over time.");
        }

        var channels = Enumerable.Range(1, (int)count).Select(number => ReadChannel(header, number)).ToList();
        var rate = Math.Round(
            1e6 / header.Number(header.Require(Common, "SamplingInterval"), "the sampling interval"),
            9
        );
        var (source, warning) = OpenSignals(files, header, [.. channels.Select(channel => channel.Gain)]);
        var recording = new Recording(
            files.Path,
            "brainvision",
            rate,
            [.. channels.Select(channel => channel.Channel)],
            source
        )
        {
            Warnings = warning is null ? [] : [warning],
        };
        var stated = header[Common, "MarkerFile"] ?? string.Empty;
        foreach (
            var (named, extension) in new[]
            {
                (header.Require(Common, "DataFile"), ".eeg"),
                (stated, ".vmrk"),
            }
        )
        {
            if (
                files.FindBeside(named) is { } used
                && files.FindBeside(string.Empty, extension) is { } own
                && !used.Equals(own, StringComparison.OrdinalIgnoreCase)
            )
            {
                recording = recording.Warn(
                    $"The header points to {Path.GetFileName(used)}, which is read, though {Path.GetFileName(own)} exists. "
                        + "If the files were renamed, correct the names inside the header."
                );
            }
        }

        if (files.FindBeside(stated, ".vmrk") is { } path)
        {
            var text = new BrainVisionText(path);
            var markers = ReadMarkers(text);
            var starts = markers
                .Where(marker => marker.Label.StartsWith(NewSegment, StringComparison.Ordinal))
                .Select(marker => (long)marker.Sample);
            recording = recording with
            {
                Markers = markers,
                Timeline = Timeline.BrokenAt(starts),
                Started = ReadStart(text),
            };
        }
        else if (stated.Length > 0)
        {
            recording = recording.Warn($"Its events are in {MessageText.Quote(stated)}, which is missing.");
        }

        return options.Marker is null ? recording : StatusEvents.AddTo(recording, options);
    }

    private static (Channel Channel, double Gain) ReadChannel(BrainVisionText header, int number)
    {
        var fields = BrainVisionText.Fields(header.Require("Channel Infos", $"Ch{number}"));
        var resolution = fields.ElementAtOrDefault(2) is { Length: > 0 } text
            ? header.Number(text, $"the resolution of Ch{number}")
            : 1;
        var unit = fields.ElementAtOrDefault(3) ?? string.Empty;
        return (Channel.Named(fields[0].Trim(), unit), resolution * (Units.Microvolts(unit) ?? 1));
    }

    private static (SampleSource Source, string? Warning) OpenSignals(
        OpenFiles files,
        BrainVisionText header,
        double[] gains
    )
    {
        var data = files.OpenBeside(header.Require(Common, "DataFile"), ".eeg", ".dat");
        var vectorized = string.Equals(
            header[Common, "DataOrientation"],
            "VECTORIZED",
            StringComparison.OrdinalIgnoreCase
        );
        var type = NumberType.Float32;
        if (string.Equals(header[Common, "DataFormat"], "ASCII", StringComparison.OrdinalIgnoreCase))
        {
            data = ParseText(data.Path, header, vectorized ? null : gains.Length, files.Scratch);
        }
        else
        {
            type = TypeOf(header.Require("Binary Infos", "BinaryFormat"), files.Path) with
            {
                BigEndian = string.Equals(
                    header["Binary Infos", "UseBigEndianOrder"],
                    "YES",
                    StringComparison.OrdinalIgnoreCase
                ),
            };
        }

        var (samples, spare) = Math.DivRem(data.Length, (long)gains.Length * type.Size);
        var stated = header[Common, "DataPoints"] is { Length: > 0 } points
            ? header.Number(points, "the number of samples")
            : 0;
        var cutShort = spare > 0 || stated > samples;
        if (samples == 0 || (vectorized && (cutShort || (stated > 0 && stated != samples))))
        {
            throw new InputException(
                data.Path,
                "The file is cut short, or does not match its header, so its channels cannot be told apart."
            );
        }

        var array = StoredArray.Packed(data, 0, type, [gains.Length, samples], columnMajor: !vectorized);
        return (
            new ArraySource(
                array,
                ArrayAxis.Single,
                array.Axes[0],
                array.Axes[1],
                channel => gains[channel],
                files
            ),
            cutShort ? $"The signals are cut short. Their {samples:N0} whole samples are read." : null
        );
    }

    private static NumberType TypeOf(string name, string path) =>
        name.ToUpperInvariant() switch
        {
            "INT_16" => NumberType.Int16,
            "UINT_16" => new NumberType(NumberKind.Unsigned, 2),
            "INT_32" => NumberType.Int32,
            "IEEE_FLOAT_32" => NumberType.Float32,
            "IEEE_FLOAT_64" => NumberType.Float64,
            _ => throw new InputException(
                path,
                $"BinaryFormat {MessageText.Quote(name)} is not one that is read."
            ),
        };

    private static ByteSource ParseText(string path, BrainVisionText header, int? width, ByteSource numbers)
    {
        int Skipped(string key) =>
            header["ASCII Infos", key] is { Length: > 0 } text
                ? (int)Math.Max(0, header.Number(text, key))
                : 0;
        var (skippedLines, skippedColumns) = (Skipped("SkipLines"), Skipped("SkipColumns"));
        char[] separators =
            header["ASCII Infos", "DecimalSymbol"] == "," ? [' ', '\t', ';'] : [' ', '\t', ';', ','];
        using var reader = TextFile.Open(path);
        for (var number = 1; reader.ReadLine() is { } line; number++)
        {
            var cells = line.Split(separators, StringSplitOptions.RemoveEmptyEntries)
                .Skip(skippedColumns)
                .ToList();
            if (number <= skippedLines || cells.Count == 0)
            {
                continue;
            }

            if (cells.Count != (width ??= cells.Count))
            {
                throw new InputException(
                    new Place(path, number),
                    $"The line has {cells.Count} values, and should have {width}."
                );
            }

            numbers.Append(
                MemoryMarshal.AsBytes<float>([
                    .. cells.Select(cell => (float)header.Number(cell, $"a sample in line {number}")),
                ])
            );
        }

        return numbers;
    }

    // The first marker of a new segment has the date as its sixth field.
    private static DateTime? ReadStart(BrainVisionText text) =>
        DateTime.TryParseExact(
            BrainVisionText.Fields(text["Marker Infos", "Mk1"] ?? string.Empty).ElementAtOrDefault(5),
            "yyyyMMddHHmmssffffff",
            CultureInfo.InvariantCulture,
            DateTimeStyles.None,
            out var start
        )
            ? start
            : null;

    // MNE joins type and description, as in "Stimulus/S 1". The description alone, and its number, match too.
    private static List<Marker> ReadMarkers(BrainVisionText text) =>
        [
            .. text.Entries("Marker Infos")
                .Where(entry => entry.Key.StartsWith("Mk", StringComparison.OrdinalIgnoreCase))
                .Select(entry =>
                {
                    var fields = BrainVisionText.Fields(entry.Value);
                    var description = fields.ElementAtOrDefault(1) ?? string.Empty;
                    var position = text.Number(
                        fields.ElementAtOrDefault(2) ?? string.Empty,
                        $"the position of {entry.Key}"
                    );
                    return new Marker($"{fields[0]}/{description}", position - 1)
                    {
                        Aliases =
                            description is ['S', .. var code] && int.TryParse(code, out _)
                                ? [description, code]
                                : [description],
                        Duration = fields.ElementAtOrDefault(3) is { Length: > 0 } size
                            ? text.Number(size, $"the length of {entry.Key}")
                            : 0,
                    };
                }),
        ];
}
