using System.Text;

namespace EegSearch.Eeg.Tests.Writers;

/// <summary>Writes Neuroscan files of C3 and C4 at 100 Hz, in units of 0.5 µV. Sample i of channel c is i + 100c.</summary>
internal static class CntWriter
{
    public static byte[] Write(
        int sampleBytes,
        int samples,
        int statedSamples,
        params (int Sample, short Code)[] events
    )
    {
        const int Start = 900 + (2 * 75);
        var header = new byte[Start];
        Put(370, BitConverter.GetBytes((short)2));
        Put(376, BitConverter.GetBytes((short)100));
        Put(864, BitConverter.GetBytes(statedSamples));
        Put(886, BitConverter.GetBytes(Start + (samples * 2 * sampleBytes)));
        foreach (var (index, name) in ((string[])["C3", "C4"]).Index())
        {
            Put(900 + (75 * index), Encoding.ASCII.GetBytes(name));
            Put(959 + (75 * index), BitConverter.GetBytes(102.4f));
            Put(971 + (75 * index), BitConverter.GetBytes(1f));
        }

        return
        [
            .. header,
            .. Enumerable
                .Range(0, 2 * samples)
                .SelectMany(at => BitConverter.GetBytes((at / 2) + (100 * (at % 2)))[..sampleBytes]),
            1,
            .. BitConverter.GetBytes(8 * events.Length),
            .. new byte[4],
            .. events.SelectMany(
                IEnumerable<byte> (entry) =>
                    [
                        .. BitConverter.GetBytes(entry.Code),
                        0,
                        0,
                        .. BitConverter.GetBytes(Start + ((entry.Sample + 1) * 2 * sampleBytes)),
                    ]
            ),
        ];

        void Put(int offset, byte[] bytes) => bytes.CopyTo(header, offset);
    }
}
