using System.Text;

namespace EegSearch.Eeg.Tests.Writers;

/// <summary>Writes the chunks of an XDF file, to its specification. Stream 1 has C3 and C4 at 100 Hz, and stream 2 has markers.</summary>
internal static class XdfWriter
{
    private const string Eeg =
        "<info><name>amp</name><type>EEG</type><channel_count>2</channel_count><nominal_srate>100</nominal_srate>"
        + "<channel_format>float32</channel_format><desc><channels><channel><label>C3</label><unit>millivolts</unit></channel>"
        + "<channel><label>C4</label><unit>microvolts</unit></channel></channels></desc></info>";

    private const string Cues =
        "<info><name>cues</name><type>Markers</type><channel_count>1</channel_count><nominal_srate>0</nominal_srate>"
        + "<channel_format>string</channel_format></info>";

    public static byte[] File(params byte[][] chunks) =>
        [
            .. "XDF:"u8,
            .. Chunk(2, 1, Encoding.UTF8.GetBytes(Eeg)),
            .. Chunk(2, 2, Encoding.UTF8.GetBytes(Cues)),
            .. chunks.SelectMany(chunk => chunk),
        ];

    /// <summary>Samples that count from 0 in both channels. Only the first has a time stamp.</summary>
    public static byte[] Samples(double stamp, int count) =>
        Chunk(
            3,
            1,
            [
                4,
                .. BitConverter.GetBytes(count),
                .. Enumerable
                    .Range(0, count)
                    .SelectMany(
                        IEnumerable<byte> (at) =>
                            [
                                .. at == 0 ? Stamp(stamp) : [0],
                                .. BitConverter.GetBytes((float)at),
                                .. BitConverter.GetBytes((float)at),
                            ]
                    ),
            ]
        );

    public static byte[] Marker(double stamp, string text) =>
        Chunk(3, 2, [1, 1, .. Stamp(stamp), 1, (byte)text.Length, .. Encoding.ASCII.GetBytes(text)]);

    public static byte[] Offset(int stream, double time, double offset) =>
        Chunk(4, stream, [.. BitConverter.GetBytes(time), .. BitConverter.GetBytes(offset)]);

    private static byte[] Stamp(double time) => [8, .. BitConverter.GetBytes(time)];

    private static byte[] Chunk(short tag, int stream, byte[] content) =>
        [
            4,
            .. BitConverter.GetBytes(content.Length + 6),
            .. BitConverter.GetBytes(tag),
            .. BitConverter.GetBytes(stream),
            .. content,
        ];
}
