using System.Text;

namespace EegSearch.Eeg.Tests.Writers;

/// <summary>
/// Writes FIF tags and blocks. Every file has EEG channels C3 and C4 at 100 Hz, calibrated to 1 µV, with a
/// range of 2.
/// </summary>
internal static class Fif
{
    public static byte[] Tag(int kind, int type, params byte[] data) =>
        [.. Words(kind, type, data.Length, 0), .. data];

    public static byte[] Integers(int kind, params int[] values) => Tag(kind, 3, Words(values));

    public static byte[] Floats(int kind, params float[] values) =>
        Tag(kind, 4, Words([.. values.Select(BitConverter.SingleToInt32Bits)]));

    public static byte[] Text(int kind, string text) => Tag(kind, 10, Encoding.UTF8.GetBytes(text));

    public static byte[] Block(int kind, params byte[][] parts) =>
        [.. Integers(104, kind), .. parts.SelectMany(part => part), .. Integers(105, kind)];

    public static byte[] File(params byte[][] blocks) =>
        [
            .. Tag(100, 31, new byte[20]),
            .. Block(100, [Block(101, Floats(201, 100), Channel("C3"), Channel("C4")), .. blocks]),
        ];

    /// <summary>
    /// Two buffers of two samples around a skip of one, numbered from 50, with an annotation on the second
    /// sample.
    /// </summary>
    public static byte[] Raw() =>
        File(
            Block(3810, Floats(3568, 0.51f), Floats(3569, 0.51f), Text(206, "go{COLON}now")),
            Block(
                102,
                Integers(208, 50),
                Integers(300, 1, 10, 2, 20),
                Integers(301, 1),
                Floats(300, 3, 30, 4, 40)
            )
        );

    /// <summary>
    /// Two epochs of three samples from -10 ms, holding 0 to 11, labelled right and left, of subjects 7 and
    /// 8.
    /// </summary>
    public static byte[] Epochs() =>
        File(
            Block(
                373,
                Block(361, Integers(3561, 100, 0, 2, 200, 0, 1), Text(206, "left:1;right:2")),
                Block(3811, Text(206, """[{"subject":7},{"subject":8}]""")),
                Integers(208, -1),
                Tag(302, 0x40000003, Words([.. Enumerable.Range(0, 12), 3, 2, 2, 3]))
            )
        );

    private static byte[] Channel(string name) =>
        Tag(
            203,
            30,
            [
                .. Words(
                    1,
                    1,
                    2,
                    BitConverter.SingleToInt32Bits(2),
                    BitConverter.SingleToInt32Bits(1e-6f),
                    1
                ),
                .. new byte[48],
                .. Words(107, 0),
                .. Encoding.ASCII.GetBytes(name.PadRight(16, '\0')),
            ]
        );

    private static byte[] Words(params int[] values) =>
        [.. values.SelectMany(value => Enumerable.Reverse(BitConverter.GetBytes(value)))];
}
