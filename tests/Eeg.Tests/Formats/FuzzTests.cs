using System.Globalization;
using System.Text;
using EegSearch.Eeg.Tests.Writers;
using EegSearch.Shared.Input;
using EegSearch.Shared.Randomness;

namespace EegSearch.Eeg.Tests.Formats;

/// <summary>
/// Damages a valid file of each format in seeded ways. EEGSEARCH_FUZZ sets the number of ways, for a longer
/// run.
/// </summary>
public sealed class FuzzTests : DataTests
{
    private const long MaxAllocatedBytes = 64 << 20;

    private static readonly byte[][] _troubles =
    [
        [0],
        [0xFF],
        [0x80],
        [0, 0, 0, 0],
        [0xFF, 0xFF, 0xFF, 0xFF],
        [0xFF, 0xFF, 0xFF, 0x7F],
        [0x7F, 0xFF, 0xFF, 0xFF],
        [0, 0, 0xF8, 0x7F],
        .. "-1|0|99999999|1e308|NaN|1e-30|.|,|;|\"|\n|\t|=| ".Split('|').Select(Encoding.ASCII.GetBytes),
    ];

    private static readonly Dictionary<string, byte[]> _sound = new(
        HeadsetTableTests.Tables.Select(table =>
            KeyValuePair.Create(
                table.Key,
                Encoding.UTF8.GetBytes(string.Join('\n', table.Value.Split('\n')[..30]))
            )
        )
    )
    {
        ["a.xdf"] = XdfWriter.File(
            XdfWriter.Samples(1, 30),
            XdfWriter.Offset(1, 1, 2),
            XdfWriter.Offset(1, 2, 2),
            XdfWriter.Marker(3.1, "1"),
            XdfWriter.Marker(3.2, "2")
        ),
        ["a.cnt"] = CntWriter.Write(2, 200, 200, (10, 1), (40, 2)),
        ["bbci.mat"] = OtherFormatTests.Bbci,
        ["d_eve.fif"] = Fif.File(Fif.Block(361, Fif.Integers(3561, 51, 0, 1, 200, 0, 2))),
        ["d_eve.txt"] = "51 0 1\n200 0 2\n"u8.ToArray(),
        ["d_annot.csv"] =
            "onset,duration,description\n1970-01-01 00:00:01,2,1\n1970-01-01 00:00:04,2,2\n"u8.ToArray(),
        ["d_hypnogram.edf"] = new EdfWriter(1) { Stages = [(0, 5, "1"), (5, 600, "2")] }.ToBytes(),
        ["a.edf"] = (EdfWriter.Ramps(rate: 10) with { Records = 4, RecordStarts = [0, 1, 3, 4] }).ToBytes(),
        ["a.bdf"] = new EdfWriter(2, new("C3", 20, at => at), new("Status", 20, at => at / 5 % 3))
        {
            Bdf = true,
        }.ToBytes(),
        ["old.gdf"] = GdfWriter.Write(
            true,
            2,
            [new("C3", 20, at => at)],
            (1, 768),
            (1, 1023),
            (5, 1),
            (20, 32766),
            (22, 2)
        ),
        ["new.gdf"] = GdfWriter.Write(
            false,
            2,
            [new("C3", 20, at => at), new("C4", 20, at => at)],
            (5, 1),
            (22, 2)
        ),
        ["b.vhdr"] = BrainVisionTests.Header(),
        ["b.vmrk"] = Encoding.ASCII.GetBytes(BrainVisionTests.Markers),
        ["raw.fif"] = Fif.Raw(),
        ["epochs.fif"] = Fif.Epochs(),
        ["raw.set"] = MatlabTests.Eeglab(Mat.Numbers([2, 6], at => at), trials: 1),
        ["epochs.set"] = MatlabTests.Eeglab(Mat.Numbers([2, 3, 2], at => at), trials: 2),
        ["packed.mat"] = Mat.File(
            true,
            ("X", Mat.Numbers([2, 2, 9], at => at)),
            ("y", Mat.List(1, 2)),
            ("fs", Mat.List(100))
        ),
        ["fieldtrip.mat"] = Mat.File(
            false,
            (
                "data",
                Mat.Struct(
                    "trial time label trialinfo",
                    [
                        Mat.Cell(Mat.Numbers([1, 3], at => at), Mat.Numbers([1, 3], at => -at)),
                        Mat.Cell(Mat.Numbers([1, 3], at => at / 100.0)),
                        Mat.Cell(Mat.Text("C3")),
                        Mat.List(1, 2),
                    ]
                )
            )
        ),
        ["bnci.mat"] = Mat.File(
            false,
            (
                "data",
                Mat.Struct(
                    "X trial y fs",
                    [Mat.Numbers([9, 3], at => at), Mat.List(1, 2), Mat.List(1, 2), Mat.List(1)]
                )
            )
        ),
        ["a.npy"] = Npy.Numbers([2, 2, 3], at => at, fortran: true),
        ["stored.npz"] = Npy.Zip(
            false,
            ("X", Npy.Numbers([2, 2, 3], at => at)),
            ("y", Npy.Texts("1", "2")),
            ("rate", Npy.List(100))
        ),
        ["packed.npz"] = Npy.Zip(true, ("X", Npy.Numbers([2, 2, 3], at => at)), ("y", Npy.List(1, 2))),
        ["c.csv"] = Encoding.UTF8.GetBytes(TableTests.Plain),
        ["d_events.tsv"] = "onset\tduration\ttrial_type\n1\t1\t1\n2.5\tn/a\t2\n"u8.ToArray(),
        ["d_channels.tsv"] = "name\ttype\tstatus\nC3\tEEG\tgood\nC4\tEOG\tbad\n"u8.ToArray(),
    };

    public static TheoryData<string> Files => [.. _sound.Keys];

    [Theory]
    [MemberData(nameof(Files))]
    public void Prepare_DamagedFile_GivesDataOrAnInputError(string name)
    {
        var recording = name switch
        {
            "b.vmrk" => "b.vhdr",
            ['d', '_', ..] => "d.edf",
            _ => name,
        };
        Write(recording, _sound.GetValueOrDefault(recording) ?? EdfWriter.Ramps().ToBytes());
        Write("b.eeg", new byte[12]);
        Write(name, _sound[name]);
        Assert.NotNull(Read(recording));

        var rounds = int.Parse(
            Environment.GetEnvironmentVariable("EEGSEARCH_FUZZ") ?? "150",
            CultureInfo.InvariantCulture
        );
        for (var round = 0; round < rounds; round++)
        {
            Write(name, Damage(_sound[name], SeededRandom.For((ulong)round, name)));
            var before = GC.GetAllocatedBytesForCurrentThread();
            var failure = Record.Exception(() => Read(recording));
            Assert.True(failure is null or InputException, $"Round {round}: {failure}");
            Assert.True(
                GC.GetAllocatedBytesForCurrentThread() - before < MaxAllocatedBytes,
                $"Round {round} allocated too much."
            );
        }
    }

    private static byte[] Damage(byte[] sound, SeededRandom random)
    {
        var bytes = sound.ToList();
        for (var edits = 1 + random.Next(3); edits > 0 && bytes.Count > 0; edits--)
        {
            var at = random.Next(bytes.Count);
            var piece =
                random.Next(4) == 0 ? [(byte)random.Next(256)] : _troubles[random.Next(_troubles.Length)];
            var removed = random.Next(12) switch
            {
                0 => bytes.Count,
                1 => 0,
                2 => random.Next(16),
                _ => piece.Length,
            };
            bytes.RemoveRange(at, Math.Min(removed, bytes.Count - at));
            bytes.InsertRange(at, piece);
        }

        return [.. bytes];
    }

    // Goes as far as the file allows: every sample is read, and then segments are filtered and cut.
    private RecordingSummary Read(string name)
    {
        RecordingSummary summary;
        using (var recording = Open(name))
        {
            summary = RecordingSummary.Of(recording);
            recording
                .Channels.Index()
                .Where(channel => channel.Item.OtherRate is null)
                .ToList()
                .ForEach(channel => Row(recording, channel.Index));
        }

        var labels = summary
            .Events.Keys.Where(label => label.All(char.IsAsciiLetterOrDigit))
            .Take(2)
            .ToList();
        if (labels.Count == 2 && summary.Rate is { } rate)
        {
            var keys =
                $"files: {name}, classes: ['{labels[0]}', '{labels[1]}'], segment: [0, {2 / rate}], "
                + $"lowpass: {rate / 4}, reject: [flagged, 3]"
                + (summary.Segments is null ? $", every: {5 / rate}" : string.Empty);
            try
            {
                File.Delete(Prepare(keys).File.Path);
            }
            catch (InputException)
            {
                // The file itself was read. Even an undamaged file need not give a valid dataset here.
            }
        }

        return summary;
    }
}
