using System.Text;

namespace EegSearch.Eeg.Tests.Writers;

/// <summary>Writes GDF 1.25 or 2.10 to the specification, in records of one second.</summary>
internal static class GdfWriter
{
    public static byte[] Write(
        bool old,
        int records,
        TestSignal[] signals,
        params (int Sample, int Code)[] events
    )
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        void Text(string text, int width) =>
            writer.Write(Encoding.Latin1.GetBytes(text.PadRight(width, '\0')));
        void Each(Action<TestSignal> write) => Array.ForEach(signals, write);
        void Digital(long value) => writer.Write(old ? value : BitConverter.DoubleToInt64Bits(value));

        Text(old ? "GDF 1.25" : "GDF 2.10", 184);
        writer.Write((signals.Length + 1L) * (old ? 256 : 1));
        Text(string.Empty, 44);
        writer.Write((long)records);
        Array.ForEach([1, 1, signals.Length], writer.Write);
        Each(signal => Text(signal.Name, 16));
        Each(_ => Text(string.Empty, 80));
        Each(signal => Text(old ? signal.Unit : string.Empty, old ? 8 : 6));
        Each(signal =>
            writer.Write(old ? [] : BitConverter.GetBytes((ushort)(signal.Unit == "mV" ? 4274 : 4275)))
        );
        Each(_ => writer.Write(-3276.8));
        Each(_ => writer.Write(3276.7));
        Each(_ => Digital(short.MinValue));
        Each(_ => Digital(short.MaxValue));
        Each(_ => Text(string.Empty, 80));
        Each(signal => writer.Write(signal.Rate));
        Each(_ => writer.Write(3));
        Each(_ => Text(string.Empty, 32));
        for (var record = 0; record < records; record++)
        {
            Each(signal =>
                Enumerable
                    .Range(record * signal.Rate, signal.Rate)
                    .ToList()
                    .ForEach(at => writer.Write((short)signal.Value(at)))
            );
        }

        writer.Write(1 | ((old ? signals[0].Rate : events.Length) << 8));
        writer.Write(old ? events.Length : BitConverter.SingleToInt32Bits(signals[0].Rate));
        Array.ForEach(events, entry => writer.Write(entry.Sample + 1));
        Array.ForEach(events, entry => writer.Write((ushort)entry.Code));
        return bytes.ToArray();
    }
}
