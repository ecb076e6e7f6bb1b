using System.Globalization;
using EegSearch.Eeg.Tests.Writers;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Randomness;
using EegSearch.Shared.Signals;
using EegSearch.Tests;

namespace EegSearch.Eeg.Tests.Preparation;

public sealed class ProvenanceTests : DataTests
{
    private const int Rate = 128;
    private const int Length = 256;
    private const int Channels = 4;

    private readonly SeededRandom _random = new(1);

    [Theory]
    [InlineData("same")]
    [InlineData("rounded")]
    [InlineData("rescaled")]
    [InlineData("band-passed")]
    [InlineData("filtered forwards")]
    public void Prepare_SegmentsSavedTwice_LinksEachCopyToItsOriginal(string change)
    {
        var originals = Segments(60, () => Noise(Length));
        var copies = originals.Select(segment =>
            segment.Select((row, channel) => Change(row, channel)).ToArray()
        );

        var shared = ProvenanceOf([.. originals, .. copies]).Shared;

        Assert.Equal(
            Enumerable.Range(60, 60).Select(copy => new SharedSamples(copy, copy - 60, 0)),
            shared.OrderBy(link => link.Segment)
        );

        float[] Change(float[] row, int channel) =>
            change switch
            {
                "rounded" => [.. row.Select(value => MathF.Round(value / 4) * 4)],
                "rescaled" => [.. row.Select(value => (value * (channel - 1.5f)) + 100)],
                "band-passed" => Filtered(row, Butterworth.Bandpass(4, 8.0 / Rate, 30.0 / Rate)),
                "filtered forwards" =>
                [
                    .. row.Select((_, at) => row[Math.Max(0, at - 2)..(at + 1)].Average()),
                ],
                _ => row,
            };
    }

    [Theory]
    [InlineData(32, "")]
    [InlineData(200, "")]
    [InlineData(128, ", highpass: 1")]
    public void Prepare_ShuffledWindowsWithOwnOffsetsAndGains_FindsEveryLag(int stride, string filter)
    {
        var recording = Segments(1, () => Noise(Length + (40 * stride)))[0];
        int[] starts = [.. Enumerable.Range(0, 40).Select(window => window * stride)];
        _random.Shuffle(starts.AsSpan());
        var windows = starts.Select(start =>
            recording
                .Select(row =>
                    row[start..(start + Length)]
                        .Select(value => (value * (1 + (start % 7))) - start)
                        .ToArray()
                )
                .ToArray()
        );

        var shared = ProvenanceOf([.. windows], filter).Shared;

        Assert.Equal(39, shared.Count);
        Assert.All(shared, link => Assert.Equal(starts[link.Segment] - starts[link.Earlier], link.Lag));
    }

    [Theory]
    [InlineData("noise")]
    [InlineData("mains")]
    [InlineData("evoked")]
    [InlineData("slow")]
    [InlineData("flat")]
    public void Prepare_IndependentSegmentsThatLookAlike_LinksNone(string kind)
    {
        var evoked = Noise(Length);

        var shared = ProvenanceOf(Segments(400, Row)).Shared;

        Assert.Empty(shared);

        float[] Row() =>
            kind switch
            {
                "mains" =>
                [
                    .. Noise(Length).Select((value, at) => value + (1000 * float.SinPi(100f * at / Rate))),
                ],
                "evoked" => [.. Noise(Length).Zip(evoked, (own, common) => own + (2 * common))],
                "slow" => Filtered(Noise(Length), Butterworth.Lowpass(4, 2.0 / Rate)),
                "flat" => new float[Length],
                _ => Noise(Length),
            };
    }

    [Fact]
    public void Prepare_RealRecordingsAsTheyAreAndFiltered_LinksNoneAndKnowsThemForTheSameFiles()
    {
        var files =
            $"files: '{Repository.RealData("eegmmidb")}/S{{subject}}/S{{subject}}R{{run}}.edf', subjects: 1..10, classes: [T1, T2], segment: [0, 3]";

        var plain = Prepare(files).File.Table.Provenance!;
        var filtered = Prepare(
            $"{files}, highpass: 8, lowpass: 30, resample: 80, channels: [C3, C4]"
        ).File.Table.Provenance!;

        Assert.Empty(plain.Shared.Concat(filtered.Shared));
        Assert.Equal(30, plain.Recordings.Distinct().Count());
        Assert.Equal(plain.Recordings, filtered.Recordings);
        Assert.Equal(plain.Sources, filtered.Sources);
    }

    [Theory]
    [InlineData(0, false)]
    [InlineData(0.01, true)]
    public void Prepare_GainsThatWander_AreDrift(double slope, bool drifts)
    {
        var segments = Segments(80, () => Noise(Length))
            .Select(
                (segment, index) =>
                    segment
                        .Select(row =>
                            row.Select(value => (float)(value * Math.Exp(slope * index))).ToArray()
                        )
                        .ToArray()
            );

        Assert.Equal(drifts, ProvenanceOf([.. segments]).Drifts);
    }

    [Theory]
    [InlineData("", "C3 Fp1", "ch9", "")]
    [InlineData(", highpass: 1", "C3 Fp1", "ch9", "")]
    [InlineData(", channels: [C3, ch9]", "C3 ch9", "", "ch9")]
    public void Prepare_AChannelThatHoldsTheLabel_IsLeftOutUnlessItIsNamed(
        string keys,
        string channels,
        string leftOut,
        string kept
    )
    {
        WriteTable(
            ("C3", _ => _random.NextGaussian()),
            ("Fp1", _ => _random.NextGaussian()),
            ("ch9", at => 10 * LabelAt(at))
        );

        var prepared = Prepare($"files: a.csv, rate: {Rate}, classes: [1, 2], segment: [0, 1]{keys}");

        var known = prepared.File.Table.Provenance!;
        Assert.Equal(
            (channels, leftOut, kept),
            (
                string.Join(' ', prepared.File.Table.Channels),
                string.Concat(known.LeftOut),
                string.Concat(known.LabelChannels)
            )
        );
        Assert.Equal(
            leftOut.Length > 0,
            prepared.Warnings.Any(warning => warning.Contains("'ch9' is left out", StringComparison.Ordinal))
        );
    }

    [Fact]
    public void Prepare_AStillChannelThatIsNotTheLabel_IsKept()
    {
        WriteTable(
            ("C3", _ => _random.NextGaussian()),
            ("C4", _ => _random.NextGaussian()),
            ("ch8", _ => 5),
            ("ch9", at => at / (8 * Rate))
        );

        Assert.Equal(
            4,
            Prepare($"files: a.csv, rate: {Rate}, classes: [1, 2], segment: [0, 1]").File.Table.Channels.Count
        );
    }

    [Theory]
    [InlineData("")]
    [InlineData(", notch: 20")]
    public void Prepare_KnownSignals_GiveEachControlItsFeatures(string filter)
    {
        // The EOG climbs by 1 a second. T7 has a 56 Hz wave of variance 50, and Cz is 7 in the second before each cue.
        WriteTable(
            ("HEOG", at => (double)at / Rate),
            ("T7", at => 10 * double.SinPi(112.0 * at / Rate)),
            ("Cz", at => (at % (4 * Rate) < 2 * Rate ? 7 : 0) + (_random.NextGaussian() / 100))
        );

        var controls = Prepare(
            $"files: a.csv, rate: {Rate}, classes: [1, 2], segment: [0.5, 1.5]{filter}"
        ).File.Table.Provenance!.Controls;

        Assert.Equal(["eyes", "muscles", "before-cue"], controls.Select(control => control.Name));
        AssertClose(
            [-0.375, -0.125, 0.125, 0.375, 6.996],
            [.. controls[0].Rows()[1][..5].Select(value => (float)value)],
            0.01
        );
        Assert.Equal(Math.Log(50), controls[1].Rows()[1][0], 0.05);
        Assert.Equal(7, controls[2].Rows()[1][2], 0.05);
    }

    [Fact]
    public void Prepare_DataThatAllowNoControl_SaysWhyNot() =>
        Assert.Equal(
            [
                "there is no EOG or forehead channel",
                "the rate and filters leave nothing above 40 Hz",
                "the files hold no signals from before the cue",
            ],
            Prepare("simulate: {subjects: 1, channels: [C3, T7]}, lowpass: 30")
                .File.Table.Provenance!.Controls.Where(control => !control.CanRun)
                .Select(control => control.Description)
        );

    [Theory]
    [InlineData("sub-01-run4-epo", "", "1/1/4")]
    [InlineData("sub-01-epo", "", "1/1/1")]
    [InlineData("sub-01-ses-b-run-2-raw", "", "1/b/2")]
    [InlineData("sub-pd-01_ses-on_task-rest_run-3_eeg", "", "pd-01/on/3")]
    [InlineData("sub-01-epo", ", subjects: [01-epo]", "01-epo/1/1")]
    public void Prepare_NamesAsMneUsersWriteThem_FindsTheSubject(string name, string keys, string origin)
    {
        Write($"{name}.edf", EdfWriter.Ramps().ToBytes());

        Assert.StartsWith(
            $"T1/{origin} ",
            Listing(Prepare($"files: '*.edf', classes: [T1, T2], segment: [0, 1]{keys}")),
            StringComparison.Ordinal
        );
    }

    private static int LabelAt(int sample) => 1 + (sample / (4 * Rate) % 2);

    private static float[] Filtered(float[] row, Section[] sections)
    {
        float[] copy = [.. row];
        new ZeroPhaseFilter(sections).Apply(copy, copy.Length);
        return copy;
    }

    private static List<float[][]> Segments(int count, Func<float[]> row) =>
        [
            .. Enumerable
                .Range(0, count)
                .Select(_ => Enumerable.Range(0, Channels).Select(_ => row()).ToArray()),
        ];

    private float[] Noise(int samples)
    {
        var level = 0.0;
        return
        [
            .. Enumerable
                .Range(0, samples)
                .Select(_ => (float)(level = (0.8 * level) + (10 * _random.NextGaussian()))),
        ];
    }

    private Provenance ProvenanceOf(List<float[][]> segments, string keys = "")
    {
        var signals = Npy.Numbers(
            [segments.Count, Channels, Length],
            at => segments[at / Length / Channels][at / Length % Channels][at % Length],
            "<f4"
        );
        Write("a.npz", Npy.Zip(false, ("X", signals), ("y", Npy.Numbers([segments.Count], at => at % 2))));
        return Prepare($"files: a.npz, rate: {Rate}{keys}").File.Table.Provenance!;
    }

    // Twelve trials of four seconds, each with its cue in the middle.
    private void WriteTable(params (string Name, Func<int, double> Value)[] columns)
    {
        var rows = Enumerable
            .Range(0, 48 * Rate)
            .Select(at =>
                string.Join(
                    ',',
                    columns.Select(column => column.Value(at).ToString(CultureInfo.InvariantCulture))
                ) + $",{(at % (4 * Rate) == 2 * Rate ? LabelAt(at) : 0)}"
            );
        Folder.Write(
            "a.csv",
            string.Join(
                '\n',
                rows.Prepend($"{string.Join(',', columns.Select(column => column.Name))},marker")
            )
        );
    }
}
