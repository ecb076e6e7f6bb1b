using System.IO.Compression;
using EegSearch.Eeg.Formats.Arrays;
using EegSearch.Eeg.Recordings;
using EegSearch.Eeg.Storage;
using EegSearch.Eeg.Validation;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Formats.Fif;

/// <summary>
/// FIF files of raw data or epochs, as MNE and Neuromag write them: whole, gzipped or split into parts.
/// </summary>
internal static class FifReader
{
    private const int ChannelBytes = 96;
    private const int MaxParts = 1000;

    public static Recording Read(ByteSource file, ReadOptions options) =>
        OpenFiles.Use(file, files => Read(files, options));

    /// <summary>The events of a file that <c>mne.write_events</c> or <c>Annotations.save</c> wrote for a recording.</summary>
    public static List<Marker> ReadEventsFile(string path, Recording recording)
    {
        using var files = new OpenFiles(ByteSource.Open(path));
        var root = ReadParts(files)[0];
        if (
            root.Find(Fiff.EventsBlock).FirstOrDefault()?[Fiff.EventList]?.Numbers() is { } list
            && list.Length % 3 == 0
        )
        {
            return
            [
                .. list.Chunk(3)
                    .Select(row => new Marker(Variable.Format(row[2]), row[0] - recording.FirstSample)),
            ];
        }

        return root.Find(Fiff.AnnotationsBlock).Any()
            ? ReadAnnotations(root, recording.FirstSample, recording.Rate, files.Main)
            : throw files.Main.Damaged("it holds neither events nor annotations");
    }

    private static Recording Read(OpenFiles files, ReadOptions options)
    {
        var parts = ReadParts(files);
        var info = parts[0].Find(Fiff.InfoBlock).FirstOrDefault();
        if (info?[Fiff.Rate] is not { } rate || info[Fiff.ChannelInfo] is null)
        {
            throw new InputException(
                files.Path,
                "The file lists no channels and rate. It is cut short, or holds no recording."
            );
        }

        var channels = ReadChannels(info);
        var source = new JoinedSource(files);
        var recording = new Recording(
            files.Path,
            "fif",
            rate.Number(),
            [.. channels.Select(channel => channel.Channel)],
            source
        );
        if (parts[0].Find(Fiff.EpochsBlock).Any())
        {
            return FifEpochs.Read(recording, parts, source, [.. channels.Select(channel => channel.Gain)]);
        }

        double[] gains = [.. channels.Select(channel => channel.Gain * channel.Range)];
        var firstSample = parts
            .Select(part => AddBuffers(RawBlock(part, files.Path), gains, source))
            .ToList()[0];
        if (source.Samples == 0)
        {
            throw new InputException(files.Path, "The file is cut short: it has a header, but no signals.");
        }

        var markers = ReadAnnotations(parts[0], firstSample, recording.Rate, files.Main);
        var started = info[Fiff.Date]?.Numbers()
            is [>= 0 and <= int.MaxValue and var seconds, >= 0 and <= 1e6 and var microseconds]
            ? DateTime.UnixEpoch.AddSeconds(seconds + (microseconds / 1e6))
            : default(DateTime?);
        recording = StatusEvents.AddTo(
            recording with
            {
                Markers = markers,
                FirstSample = firstSample,
                Started = started,
            },
            options
        );
        return parts[^1].IsCutShort
            ? recording.Warn($"The file is cut short. Its first {source.Samples:N0} samples are read.")
            : recording;
    }

    private static List<FifBlock> ReadParts(OpenFiles files)
    {
        var parts = new List<FifBlock>();
        var seen = new HashSet<string>();
        for (var file = files.Main; ; )
        {
            if (!seen.Add(Path.GetFullPath(file.Path)) || seen.Count > MaxParts)
            {
                throw file.Damaged("its parts lead in a circle");
            }

            parts.Add(FifBlock.Read(file.Head(2) is [0x1F, 0x8B] ? Unpack(file, files.NewScratch()) : file));
            var next = parts[^1]
                .Find(Fiff.ReferenceBlock)
                .FirstOrDefault(block => block[Fiff.ReferenceRole]?.Number() == Fiff.NextFileRole);
            if (next is null)
            {
                return parts;
            }

            file = files.OpenBeside(next[Fiff.ReferenceName]?.Text() ?? $"$b-{parts.Count}.fif");
        }
    }

    private static ByteSource Unpack(ByteSource file, ByteSource scratch)
    {
        using var unpacking = new GZipStream(file.StreamAt(0), CompressionMode.Decompress, leaveOpen: true);
        scratch.Append(
            unpacking,
            Math.Min(file.Length * Limits.MaxCompressionRatio, Limits.MaxUnpackedBytes)
        );
        return scratch;
    }

    private static List<(Channel Channel, double Gain, double Range)> ReadChannels(FifBlock info)
    {
        var tags = info.Tags.FindAll(tag => tag.Kind == Fiff.ChannelInfo);
        Limits.Check(tags[0].File.Path, tags.Count, Limits.MaxChannels, "channels");

        // Names of more than 15 characters are stored in separate blocks.
        var longNames = info.Blocks.FindAll(block => block.Kind == Fiff.ChannelBlock);
        var bad = info.Find(Fiff.BadChannelsBlock)
            .SelectMany(block => block[Fiff.NameList]?.Names() ?? [])
            .ToHashSet();
        return [.. tags.Select(ReadChannel)];

        (Channel, double, double) ReadChannel(FifTag tag, int index)
        {
            var bytes = tag.File.Read(tag.Offset, ChannelBytes);
            var name = longNames.ElementAtOrDefault(index)?[Fiff.ChannelName]?.Text()
                ?? Edf.EdfHeader.Text(bytes, 80, 16);
            var type = FifBlock.Word(bytes, 2) switch
            {
                2 or 802 or 803 or 902 => "EEG",
                3 => "STIM",
                202 => "EOG",
                _ => "MISC",
            };
            var unit = FifBlock.Word(bytes, 18) == Fiff.Volt && type != "STIM" ? Units.MicrovoltsInVolt : 1;
            var range = BitConverter.Int32BitsToSingle(FifBlock.Word(bytes, 3));
            var gain = BitConverter.Int32BitsToSingle(FifBlock.Word(bytes, 4));
            return (Channel.Typed(name, type) with { Bad = bad.Contains(name) }, gain * unit, range);
        }
    }

    private static FifBlock RawBlock(FifBlock part, string path) =>
        part.Find(Fiff.RawBlock)
            .Concat(part.Find(Fiff.ContinuousBlock))
            .Concat(part.Find(Fiff.ShieldedRawBlock))
            .FirstOrDefault()
        ?? throw new InputException(
            path,
            "The file holds neither raw data nor epochs. Averages cannot be used."
        );

    // Returns the number that the recorder gave to the first sample.
    private static double AddBuffers(FifBlock raw, double[] gains, JoinedSource source)
    {
        var (first, skipped, started) = (raw[Fiff.FirstSample]?.Number() ?? 0, 0.0, false);
        foreach (var tag in raw.Tags)
        {
            if (tag.Kind == Fiff.DataSkip)
            {
                skipped += tag.Number();
            }
            else if (tag.Kind == Fiff.DataBuffer)
            {
                var (samples, spare) = Math.DivRem(tag.Size, gains.Length * tag.NumberType.Size);
                if (spare > 0)
                {
                    throw tag.File.Damaged("a buffer of signals does not match the number of channels");
                }

                // A skip is counted in buffers of the next buffer's length. It takes no space in the file, so
                // its size needs a limit of its own.
                Limits.Check(
                    tag.File.Path,
                    source.Samples + (skipped * samples),
                    tag.File.Length * Limits.MaxCompressionRatio,
                    "samples"
                );
                first += started ? 0 : skipped * samples;
                source.Add(started ? (long)(skipped * samples) : 0, null);
                var array = StoredArray.Packed(
                    tag.File,
                    tag.Offset,
                    tag.NumberType,
                    [gains.Length, samples],
                    columnMajor: true
                );
                source.Add(samples, () =>
                    new ArraySource(
                        array,
                        ArrayAxis.Single,
                        array.Axes[0],
                        array.Axes[1],
                        channel => gains[channel],
                        source
                    )
                );
                (skipped, started) = (0, true);
            }
        }

        return first;
    }

    private static List<Marker> ReadAnnotations(
        FifBlock part,
        double firstSample,
        double rate,
        ByteSource file
    )
    {
        if (
            part.Find(Fiff.AnnotationsBlock).FirstOrDefault() is not { } block
            || block[Fiff.Onsets]?.Numbers() is not { Length: > 0 } onsets
        )
        {
            return [];
        }

        var (ends, labels) = (block[Fiff.Ends]?.Numbers(), block[Fiff.Comment]?.Names());
        return ends?.Length == onsets.Length && labels?.Length == onsets.Length
            ?
            [
                .. onsets.Select(
                    (onset, at) =>
                        new Marker(labels[at], (onset * rate) - firstSample)
                        {
                            Duration = (ends[at] - onset) * rate,
                        }
                ),
            ]
            : throw file.Damaged("its annotations do not have one time for each label");
    }
}
