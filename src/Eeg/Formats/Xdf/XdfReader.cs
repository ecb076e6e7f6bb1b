using System.Buffers.Binary;
using System.Text;
using EegSearch.Eeg.Formats.Arrays;
using EegSearch.Eeg.Recordings;
using EegSearch.Eeg.Storage;
using EegSearch.Eeg.Validation;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Formats.Xdf;

/// <summary>The files of the Lab Streaming Layer. One stream gives the signals, and the marker streams give their events.</summary>
internal static class XdfReader
{
    private const int StreamHeader = 2;
    private const int Samples = 3;
    private const int ClockOffset = 4;
    private const int MaxStreams = 1000;

    // Beyond this, a stream's stamps contradict the rate that it states.
    private const double MaxRateError = 0.02;

    public static bool HasSignature(ByteSource file) => file.Head(4).AsSpan().SequenceEqual("XDF:"u8);

    public static Recording Read(ByteSource file, ReadOptions options) =>
        OpenFiles.Use(file, files => Read(files, options));

    private static Recording Read(OpenFiles files, ReadOptions options)
    {
        var warnings = new List<string>();
        var streams = ReadStreams(files.Main, warnings);
        var stream = ChooseSignals(streams, options, files.Path, warnings);
        var (values, stamps) = (
            new NumberLog<float>(files.Scratch),
            new NumberLog<double>(files.NewScratch())
        );
        var type = stream.Type!.Value;
        var row = new float[stream.Count];
        foreach (var (stamp, bytes) in SamplesOf(stream, files.Main))
        {
            type.Decode(bytes.Span, type.Size, Calibration.None, row);
            Array.ForEach(row, values.Add);
            stamps.Add(stamp);
        }

        var clock = SampleClock.Fit(stamps, [])
            ?? throw files.Main.Damaged($"the time stamps of stream '{stream.Name}' do not move on");
        if (Math.Abs((clock.MeasuredRate / stream.Rate) - 1) > MaxRateError)
        {
            warnings.Add(
                $"Stream '{stream.Name}' states {stream.Rate} Hz, which is used, but its time stamps give {clock.MeasuredRate:0.#} Hz."
            );
        }

        var channels = stream.Channels;
        var array = StoredArray.Packed(
            values.Flush(),
            0,
            NumberType.Float32,
            [stream.Count, stamps.Count],
            columnMajor: true
        );
        var source = new ArraySource(
            array,
            ArrayAxis.Single,
            array.Axes[0],
            array.Axes[1],
            index => channels?[index].Unit ?? options.Scale,
            files
        );
        var named = streams.FindAll(each => each.HoldsMarkers && each.Name == options.Marker);
        var recording = new Recording(
            files.Path,
            "xdf",
            stream.Rate,
            channels?.ConvertAll(each => each.Channel) ?? Channel.Numbered(stream.Count),
            source
        )
        {
            NamesAreAssumed = channels is null,
            Timeline = clock.TimelineAt(stream.Rate),
            Markers =
            [
                .. (options.Marker is null ? streams.Where(each => each.HoldsMarkers) : named)
                    .SelectMany(each => MarkersOf(each, files.Main, clock))
                    .Take(Limits.MaxEvents + 1),
            ],
            Warnings = warnings,
        };
        return named.Count > 0 ? recording : StatusEvents.AddTo(recording, options);
    }

    private static List<XdfStream> ReadStreams(ByteSource file, List<string> warnings)
    {
        if (!HasSignature(file))
        {
            throw file.Damaged("it does not begin as an XDF file does");
        }

        var streams = new OrderedDictionary<uint, XdfStream>();
        for (long position = 4, chunks = 1; position < file.Length; chunks++)
        {
            Limits.Check(file.Path, chunks, Limits.MaxElements, "chunks");
            var head = file.Read(position, Math.Min(15, file.Length - position));
            if (
                LengthAt(head) is not var (length, size)
                || length < 2
                || length > file.Length - position - size
            )
            {
                // A recorder that was stopped leaves half a chunk at the end.
                warnings.Add(
                    $"The file is cut short or damaged at byte {position:N0}. What comes before is read."
                );
                break;
            }

            var tag = BinaryPrimitives.ReadUInt16LittleEndian(head.AsSpan(size));
            var (content, contentLength) = (position + size + 6, length - 6);
            position += size + length;
            if (tag is not (StreamHeader or Samples or ClockOffset) || contentLength < 0)
            {
                continue;
            }

            var id = BinaryPrimitives.ReadUInt32LittleEndian(head.AsSpan(size + 2));
            if (tag == StreamHeader)
            {
                Limits.Check(file.Path, streams.Count, MaxStreams, "streams");
                streams.TryAdd(
                    id,
                    new XdfStream(Encoding.UTF8.GetString(file.Read(content, contentLength)), file)
                );
            }
            else if (!streams.TryGetValue(id, out var stream))
            {
                throw file.Damaged($"stream {id} has samples but no header");
            }
            else if (tag == Samples)
            {
                stream.Chunks.Add((content, contentLength));
            }
            else if (file.Read(content, 16) is var numbers)
            {
                stream.Offsets.Add(
                    BinaryPrimitives.ReadDoubleLittleEndian(numbers),
                    BinaryPrimitives.ReadDoubleLittleEndian(numbers.AsSpan(8))
                );
            }
        }

        return [.. streams.Values];
    }

    private static XdfStream ChooseSignals(
        List<XdfStream> streams,
        ReadOptions options,
        string path,
        List<string> warnings
    )
    {
        var signals = streams.FindAll(stream => stream.HoldsSignals);
        var names = MessageText.List(signals.Select(stream => stream.Name));
        var wanted =
            options.Variable is { } name ? signals.FindAll(stream => stream.Name == name)
            : signals.Exists(stream => stream.IsEeg) ? signals.FindAll(stream => stream.IsEeg)
            : signals;
        if (wanted.Count == 0)
        {
            throw new InputException(
                path,
                signals.Count == 0
                    ? "The file has no stream of regular samples."
                    : $"There is no stream '{options.Variable}'. It has: {names}."
            );
        }

        var chosen = wanted.MaxBy(stream => stream.Count * stream.Rate)!;
        if (wanted.Count > 1)
        {
            warnings.Add($"Of the streams {names}, '{chosen.Name}' is read. 'variable' can name another.");
        }

        return chosen;
    }

    private static IEnumerable<Marker> MarkersOf(XdfStream stream, ByteSource file, SampleClock clock) =>
        from sample in SamplesOf(stream, file)
        let label = stream.Type is { } type
            ? Variable.Format(type.Read(sample.Bytes.Span))
            : Encoding.UTF8.GetString(sample.Bytes.Span).Trim()
        where label.Length > 0
        select new Marker(label, clock.SampleAt(sample.Stamp)) { Source = $"stream '{stream.Name}'" };

    // Each sample's time on the recorder's clock, and its numbers or the text of its first channel.
    private static IEnumerable<(double Stamp, ReadOnlyMemory<byte> Bytes)> SamplesOf(
        XdfStream stream,
        ByteSource file
    )
    {
        var (correct, stamp) = (stream.Offsets.Corrector(), 0.0);
        foreach (var (offset, length) in stream.Chunks)
        {
            ReadOnlyMemory<byte> rest = file.Read(offset, length);
            for (var left = TakeLength(); left > 0; left--)
            {
                // A sample without a stamp follows the one before at the stream's rate.
                stamp =
                    Take(1).Span[0] == 0
                        ? stamp + (stream.Rate > 0 ? 1 / stream.Rate : 0)
                        : BinaryPrimitives.ReadDoubleLittleEndian(Take(8).Span);
                var bytes = Take(stream.Type is { } type ? stream.Count * type.Size : TakeLength());
                for (var channel = 1; channel < stream.Count && stream.Type is null; channel++)
                {
                    Take(TakeLength());
                }

                yield return (
                    correct(stamp) is > -1e12 and < 1e12 and var time
                        ? time
                        : throw file.Damaged($"stream '{stream.Name}' has a time that is not one"),
                    bytes
                );
            }

            ReadOnlyMemory<byte> Take(long count)
            {
                var taken =
                    count >= 0 && count <= rest.Length
                        ? rest[..(int)count]
                        : throw file.Damaged($"a chunk of stream '{stream.Name}' ends within a sample");
                rest = rest[taken.Length..];
                return taken;
            }

            long TakeLength()
            {
                var (value, size) = LengthAt(rest.Span) ?? (-1, -1);
                Take(size);
                return value;
            }
        }
    }

    // A length is written in 1, 4 or 8 bytes, after a byte that says which.
    private static (long Value, int Size)? LengthAt(ReadOnlySpan<byte> bytes) =>
        bytes switch
        {
            [1, var small, ..] => (small, 2),
            [4, _, _, _, _, ..] => (BinaryPrimitives.ReadUInt32LittleEndian(bytes[1..]), 5),
            [8, _, _, _, _, _, _, _, _, ..] => (BinaryPrimitives.ReadInt64LittleEndian(bytes[1..]), 9),
            _ => null,
        };
}
