using System.Buffers.Binary;
using Google.Protobuf;

namespace EegSearch.Worker.Trainers;

/// <summary>Length-prefixed protobuf messages on a pipe.</summary>
internal static class MessageFraming
{
    // All bytes of the preamble differ, so the search for the preamble never has to backtrack.
    private static ReadOnlySpan<byte> Preamble => [0x1E, 0xEE, 0x65, 0x67, 0x53, 0x01];

    public static void WritePreamble(Stream pipe) => pipe.Write(Preamble);

    /// <summary>
    /// Skips whatever a wrapper script or profiler printed before the trainer took over its stdout.
    /// </summary>
    public static bool SkipToPreamble(Stream pipe)
    {
        var matched = 0;
        while (matched < Preamble.Length && pipe.ReadByte() is >= 0 and var next)
        {
            matched =
                next == Preamble[matched] ? matched + 1
                : next == Preamble[0] ? 1
                : 0;
        }

        return matched == Preamble.Length;
    }

    public static byte[] Encode(IMessage message)
    {
        var frame = new byte[sizeof(int) + message.CalculateSize()];
        BinaryPrimitives.WriteInt32LittleEndian(frame, frame.Length - sizeof(int));
        message.WriteTo(frame.AsSpan(sizeof(int)));
        return frame;
    }

    /// <summary>Returns null once the pipe is closed, even in the middle of a message.</summary>
    public static T? Read<T>(Stream pipe, MessageParser<T> parser)
        where T : class, IMessage<T>
    {
        Span<byte> header = stackalloc byte[sizeof(int)];
        if (pipe.ReadAtLeast(header, header.Length, throwOnEndOfStream: false) < header.Length)
        {
            return null;
        }

        var length = BinaryPrimitives.ReadInt32LittleEndian(header);
        var body =
            length >= 0
                ? new byte[length]
                : throw new IOException("The pipe holds something other than messages.");
        return pipe.ReadAtLeast(body, length, throwOnEndOfStream: false) == length
            ? parser.ParseFrom(body)
            : null;
    }
}
