using System.Buffers;
using System.Text;

namespace EegSearch.Shared.Input;

/// <summary>Text as people's editors save it: UTF-8, UTF-16 or UTF-32, marked or not, and otherwise Windows-1252.</summary>
public static class TextFile
{
    public const int LegacyCodePage = 1252;

    private const int SampleBytes = 1 << 20;

    private static readonly Lazy<Encoding> _western = new(() =>
        CodePagesEncodingProvider.Instance.GetEncoding(LegacyCodePage)!
    );

    /// <summary>A whole file. One that is missing, unreadable or too long is bad input.</summary>
    public static string Read(string path, int mostBytes) => Read(path, mostBytes, out _);

    /// <summary>Also says whether it was no kind of Unicode, so that Windows-1252 is only a guess.</summary>
    public static string Read(string path, int mostBytes, out bool guessed)
    {
        using var stream = InputFile.Open(path);
        using var bytes = new MemoryStream();
        var chunk = new byte[1 << 14];

        // A pipe has no length to ask for.
        while (stream.Read(chunk) is > 0 and var count)
        {
            bytes.Write(chunk, 0, count);
            if (bytes.Length > mostBytes)
            {
                throw new InputException(
                    path,
                    $"The file is longer than the limit of {mostBytes:N0} bytes. Is it the right one?"
                );
            }
        }

        var content = bytes.GetBuffer().AsSpan(0, (int)bytes.Length);
        guessed = Detect(content).IsSingleByte;
        return Decode(content);
    }

    public static string Decode(ReadOnlySpan<byte> bytes) =>
        Detect(bytes).GetString(bytes).TrimStart('\uFEFF');

    /// <summary>A file too long to hold. Its first megabyte decides the encoding.</summary>
    public static StreamReader Open(string path)
    {
        var stream = InputFile.Open(path);
        var sample = new byte[Math.Min(SampleBytes, stream.Length)];
        stream.ReadExactly(sample);
        stream.Position = 0;

        // The sample may end inside a character.
        var whole =
            sample.Length < SampleBytes
                ? sample
                : sample.AsSpan(0, sample.AsSpan().LastIndexOfAnyInRange<byte>(0, 127) + 1);
        return new StreamReader(
            stream,
            Detect(whole),
            detectEncodingFromByteOrderMarks: true,
            bufferSize: 1 << 16
        );
    }

    private static Encoding Detect(ReadOnlySpan<byte> bytes) =>
        bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] or [not 0, 0, 0, 0, not 0, 0, 0, 0, ..] => Encoding.UTF32,
            [0, 0, 0xFE, 0xFF, ..] or [0, 0, 0, not 0, ..] => new UTF32Encoding(
                bigEndian: true,
                byteOrderMark: true
            ),
            [0xFF, 0xFE, ..] or [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
            [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8,
            _ => MostlyUtf8(bytes) ? Encoding.UTF8 : _western.Value,
        };

    // Legacy text almost never forms a UTF-8 sequence by chance, so such sequences outnumbering stray bytes mean an edited
    // UTF-8 file.
    private static bool MostlyUtf8(ReadOnlySpan<byte> bytes)
    {
        var balance = 0;
        while (bytes.IndexOfAnyExceptInRange<byte>(0, 127) is >= 0 and var at)
        {
            balance +=
                Rune.DecodeFromUtf8(bytes[at..], out _, out var length) == OperationStatus.Done ? 1 : -1;
            bytes = bytes[(at + length)..];
        }

        return balance >= 0;
    }
}
