using System.Globalization;
using System.Text;

namespace EegSearch.Eeg.Tests.Writers;

/// <summary>
/// A signal for a test file. Its stored numbers are <c>Value(sample)</c>, in tenths of the unit.
/// </summary>
internal sealed record TestSignal(string Name, int Rate, Func<int, int> Value, string Unit = "uV");

/// <summary>Writes EDF+ and BDF to their specifications, in records of one second.</summary>
internal sealed record EdfWriter(int Records, params TestSignal[] Signals)
{
    private const int AnnotationSamples = 120;

    public bool Bdf { get; init; }

    public IReadOnlyList<(double Onset, string Text)> Annotations { get; init; } = [];

    /// <summary>Annotations with a duration, both in seconds.</summary>
    public IReadOnlyList<(double Onset, double Duration, string Text)> Stages { get; init; } = [];

    public double[]? RecordStarts { get; init; }

    public int? StatedRecords { get; init; }

    public Encoding Encoding { get; init; } = Encoding.UTF8;

    /// <summary>
    /// Ten seconds at 100 Hz, with T1 at 1 s and 5 s and T2 at 3 s and 8 s. Sample i of channel c is i +
    /// 1000c + offset.
    /// </summary>
    public static EdfWriter Ramps(int offset = 0, int rate = 100, string channels = "C3.. Cz.. C4..") =>
        new(
            10,
            [
                .. channels
                    .Split(' ')
                    .Select((name, index) => new TestSignal(name, rate, at => at + (1000 * index) + offset)),
            ]
        )
        {
            Annotations = [(1, "T1"), (3, "T2"), (5, "T1"), (8, "T2")],
        };

    public byte[] ToBytes()
    {
        var kind = Bdf ? "BDF" : "EDF";
        TestSignal[] all =
        [
            .. Signals,
            new TestSignal($"{kind} Annotations", AnnotationSamples, _ => 0, string.Empty),
        ];
        string Each(int width, Func<TestSignal, string> field) =>
            string.Concat(all.Select(signal => field(signal).PadRight(width)));
        var header =
            (Bdf ? "\u00FFBIOSEMI" : "0       ")
            + new string(' ', 160)
            + "01.01.2000.00.00"
            + $"{256 * (all.Length + 1), -8}"
            + $"{kind + (RecordStarts is null ? "+C" : "+D"), -44}{StatedRecords ?? Records, -8}{1, -8}{all.Length, -4}"
            + Each(16, signal => signal.Name)
            + Each(80, _ => "")
            + Each(8, signal => signal.Unit)
            + Each(8, _ => "-3276.8")
            + Each(8, _ => "3276.7")
            + Each(8, _ => "-32768")
            + Each(8, _ => "32767")
            + Each(80, _ => "")
            + Each(8, signal => signal.Rate.ToString(CultureInfo.InvariantCulture))
            + Each(32, _ => "");
        var (bytes, size) = (new List<byte>(Encoding.Latin1.GetBytes(header)), Bdf ? 3 : 2);
        for (var record = 0; record < Records; record++)
        {
            foreach (var signal in Signals)
            {
                var samples = Enumerable.Range(record * signal.Rate, signal.Rate);
                bytes.AddRange(samples.SelectMany(at => BitConverter.GetBytes(signal.Value(at))[..size]));
            }

            var lists = Annotations
                .Where((_, index) => index % Records == record)
                .Select(entry => $"+{entry.Onset}\u0014{entry.Text}\u0014\0")
                .Concat(
                    Stages
                        .Where((_, index) => index % Records == record)
                        .Select(entry => $"+{entry.Onset}\u0015{entry.Duration}\u0014{entry.Text}\u0014\0")
                );
            var text = Encoding.GetBytes(
                $"+{RecordStarts?[record] ?? record}\u0014\u0014\0" + string.Concat(lists)
            );
            bytes.AddRange([.. text, .. new byte[(AnnotationSamples * size) - text.Length]]);
        }

        return [.. bytes];
    }
}
