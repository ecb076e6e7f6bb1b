using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;

namespace EegSearch.Eeg.Recordings;

/// <summary>Tells recordings apart by their unfiltered samples, so that a file is known under any name and filter.</summary>
internal static class RecordingId
{
    private const int Probes = 3;
    private const int ProbeSamples = 32;
    private const int IdBytes = 8;

    /// <param name="recording">The open file.</param>
    /// <param name="name">Stands in for the samples where those that are read never change.</param>
    public static string Of(Recording recording, string name)
    {
        // The first channels are read whichever the dataset takes, so that datasets of other channels agree.
        int[] channels =
        [
            .. Enumerable
                .Range(0, recording.Channels.Count)
                .Where(channel => recording.Channels[channel].OtherRate is null)
                .Take(4),
        ];
        var count = (int)Math.Min(ProbeSamples, recording.Samples);
        var values = new float[channels.Length * count];
        var varies = false;
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        for (var probe = 1; probe <= Probes; probe++)
        {
            recording.Signals.Read(
                channels,
                (recording.Samples - count) * probe / (Probes + 1),
                count,
                values
            );
            hash.AppendData(MemoryMarshal.AsBytes(values.AsSpan()));

            // One varying channel is not enough, since a counter is the same in many files.
            varies |=
                values.Chunk(Math.Max(count, 1)).Count(row => row.Distinct().Count() > 2)
                > channels.Length / 2;
        }

        hash.AppendData(Encoding.UTF8.GetBytes($"{recording.Samples} {(varies ? null : name)}"));
        return Convert.ToHexStringLower(hash.GetHashAndReset(), 0, IdBytes);
    }
}
