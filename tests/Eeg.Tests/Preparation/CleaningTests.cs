using System.Numerics.Tensors;
using EegSearch.Eeg.Cleaning;
using EegSearch.Eeg.Tests.Writers;
using EegSearch.Shared.Algebra;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Randomness;

namespace EegSearch.Eeg.Tests.Preparation;

/// <summary>
/// References, baselines, bands, noisy channels and ICA, on recordings whose parts are known.
/// </summary>
public sealed class CleaningTests : DataTests
{
    private const int Rate = 100;
    private const int Seconds = 120;
    private const string Whole = "files: a.edf, classes: [T1, T2], segment: [0, 50]";
    private const string Ramps = "files: a.edf, classes: [T1, T2], segment: [0, 1]";

    private static readonly string[] _names = "Fp1 Fp2 F3 F4 C3 C4 P3 P4 O1 O2 Fz Cz Pz T7 T8 Oz".Split(' ');
    private static readonly double[] _blinkMap =
    [
        1,
        0.95,
        0.45,
        0.45,
        0.2,
        0.2,
        0.1,
        0.1,
        0.03,
        0.03,
        0.5,
        0.25,
        0.1,
        0.12,
        0.12,
        0.02,
    ];

    // Sample i of the ramps' channel c is (i + 1000 c) / 10, and the first event is at sample 100.
    [Theory]
    [InlineData("reference: average", -100, 100)]
    [InlineData("reference: average, channels: [C3, Cz]", -100, 0)]
    [InlineData("reference: [C3, Cz]", -50, 150)]
    [InlineData("reference: C4, channels: [C3]", -200, -200)]
    [InlineData("baseline: [-0.2, 0]", 1, 1)]
    [InlineData("baseline: [0.1, 0.3]", -2, -2)]
    public void Prepare_WithAReferenceOrBaseline_SubtractsItsMean(
        string keys,
        double firstChannel,
        double lastChannel
    )
    {
        Write("a.edf", EdfWriter.Ramps().ToBytes());

        var signals = Signals(Prepare($"{Ramps}, {keys}"), 0);

        Assert.Equal(firstChannel, signals[0], 1e-3);
        Assert.Equal(lastChannel, signals[^100], 1e-3);
    }

    [Fact]
    public void Prepare_AnAverageReference_LeavesOutAChannelOfCodes()
    {
        var ramps = EdfWriter.Ramps();
        Write(
            "a.edf",
            (
                ramps with
                {
                    Signals = [.. ramps.Signals, new TestSignal("E9", 100, at => at / 200 % 2 * 9000)],
                }
            ).ToBytes()
        );

        Assert.Equal(-100, Signals(Prepare($"{Ramps}, channels: [C3], reference: average"), 1)[0], 1e-3);
    }

    [Fact]
    public void Prepare_VersionsOfTheSignals_AreWhatTheDatasetsOwnKeysWouldGiveOnTheSameSegments()
    {
        Record(16, blinks: true);
        SignalVersion[] versions =
        [
            new(Settings.Empty.With("band", Value.ListOf(8, 30)).With("reference", "average")),
            new(Settings.Empty.With("ica", "blinks"), new Band(4, 8)),
            new(Settings.Empty.With("baseline", Value.ListOf(-20, 0))),
        ];
        string[] keys =
        [
            "highpass: 8, lowpass: 30, reference: average",
            "highpass: 4, lowpass: 8, ica: blinks",
            "baseline: [-20, 0]",
        ];
        const string Short = "files: a.edf, classes: [T1, T2], segment: [0, 2]";

        var prepared = DatasetPreparer.Prepare(
            Spec(Short) with
            {
                Versions = versions,
            },
            Folder.Root,
            1,
            Folder.PathOf("versions"),
            CancellationToken.None
        );

        // The first event has no 20 s before it, so no version has its segment.
        using var dataset = MappedDataset.Open(prepared.File.Path);
        Assert.Equal(2, dataset.Table.Segments.Count);
        Assert.Equal(Signals(Prepare(Short), 2), dataset.Signals(1).ToArray());
        foreach (var (index, own) in keys.Select(each => Prepare($"{Short}, {each}")).Index())
        {
            Assert.Equal(
                Signals(own, own.File.Table.Segments.Count - 1),
                dataset.Signals(1, index + 1).ToArray()
            );
        }
    }

    [Theory]
    [InlineData(16, false, "blinks")]
    [InlineData(16, true, "blinks")]
    [InlineData(8, false, "blinks")]
    [InlineData(8, true, "blinks")]
    [InlineData(
        16,
        false,
        "{remove: blinks, template: {Fp1: 1, F3: 0.5, C3: 0.2, C4: 0.2, P4: 0.1, O1: 0, Oz: 0}, threshold: 0.95}"
    )]
    [InlineData(8, false, "{template: [10, 10, 5, 5, 2, 2, 1, 1]}")]
    public void Prepare_WithIca_RemovesNineTenthsOfTheBlinksAndKeepsTheRest(
        int channels,
        bool eog,
        string ica
    )
    {
        var brain = Signals(Record(channels, blinks: false, eog).Prepare(Whole), 0);
        var mixed = Signals(Record(channels, blinks: true, eog).Prepare(Whole), 0);

        var prepared = Prepare($"{Whole}, ica: {ica}");

        // The error counts against both: it is the blinks that are left plus the rest that was lost.
        var error = Power(Signals(prepared, 0), brain);
        Assert.InRange(error / Power(mixed, brain), 0, 0.1);
        Assert.InRange(error / Power(brain, new float[brain.Length]), 0, 0.05);
        Assert.StartsWith(
            "largest at Fp",
            Assert.Single(Assert.Single(prepared.File.Table.Provenance!.Removals!).Removed),
            StringComparison.Ordinal
        );
        Assert.Empty(prepared.Warnings);
    }

    [Fact]
    public void Prepare_WithIcaButNoBlinks_RemovesNothing()
    {
        Record(16, blinks: false);

        Assert.Equal(Signals(Prepare(Whole), 0), Signals(Prepare($"{Whole}, ica: blinks"), 0));
    }

    [Fact]
    public void Fit_OnMixedLaplaceSources_RecoversEach()
    {
        var random = new SeededRandom(1);
        var sources = new DenseMatrix(
            6,
            10_000,
            [
                .. Enumerable
                    .Range(0, 60_000)
                    .Select(_ => Math.Log(1 - random.NextDouble()) - Math.Log(1 - random.NextDouble())),
            ]
        ).Centre();

        // Seven channels of six sources are short of rank, as after an average reference.
        var mixed =
            new DenseMatrix(7, 6, [.. Enumerable.Range(0, 42).Select(_ => random.NextGaussian())]) * sources;
        var found = FastIca.Fit(mixed, CancellationToken.None).Unmixing * mixed;

        Assert.Equal(6, found.Rows);
        Assert.All(Enumerable.Range(0, 6), source =>
            Assert.InRange(
                Enumerable
                    .Range(0, 6)
                    .Max(row =>
                        Math.Abs(TensorPrimitives.CosineSimilarity<double>(found[row], sources[source]))
                    ),
                0.99,
                1
            )
        );
    }

    [Fact]
    public void Prepare_RejectingChannels_SetsTheNoisyOneToZeroAndKeepsItOutOfTheReference()
    {
        Record(16, blinks: false, noisy: 5);

        var prepared = Prepare($"{Whole}, reject: channels, reference: average");

        var rows = Signals(prepared, 0).Chunk(50 * Rate).ToList();
        Assert.All(rows[5], value => Assert.Equal(0, value));
        Assert.Equal(0, rows.Sum(row => row[77]), 1e-3);
        Assert.InRange(rows.Max(row => row.Max()), 10, 100);
        Assert.Equal(["C4"], prepared.File.Table.Provenance!.Removals![0].Removed);
        Assert.Empty(prepared.Warnings);
    }

    [Theory]
    [InlineData("ica: blinks", "needs an EOG channel or a forehead channel")]
    [InlineData("ica: {template: [1, 2, 3, 4]}", "has 4 values, and the dataset 3 channels")]
    [InlineData("ica: {template: {C3: 1, Cz: 0.5, Fp1: 2}}", "no channel 'Fp1' for 'template'")]
    [InlineData("ica: {template: [1, 1, 1]}", "a blink's size at 3 channels or more")]
    [InlineData("ica: heart", "'ica' cannot be 'heart'")]
    [InlineData("reference: [M1, M2]", "no channel 'M1' for 'reference'")]
    [InlineData("baseline: [0.001, 0.002]", "holds no sample")]
    public void Prepare_WithWhatTheRecordingCannotGive_SaysWhy(string keys, string message)
    {
        Write("a.edf", EdfWriter.Ramps().ToBytes());

        Assert.Contains(message, RefusalToPrepare($"{Ramps}, {keys}"), StringComparison.Ordinal);
    }

    // Each channel's mean is left out, since ICA keeps it.
    private static double Power(float[] signals, float[] without) =>
        signals
            .Zip(without, (value, other) => value - other)
            .Chunk(50 * Rate)
            .Sum(row => Math.Pow(TensorPrimitives.StdDev<float>(row), 2));

    // One source fewer than channels, of about 10 microvolts together, and a blink of 150 about every three seconds.
    private CleaningTests Record(int channels, bool blinks, bool eog = false, int noisy = -1)
    {
        var random = new SeededRandom(2);
        var sources = new DenseMatrix(
            channels - 1,
            Seconds * Rate,
            [.. Enumerable.Range(0, (channels - 1) * Seconds * Rate).Select(_ => random.NextGaussian())]
        );
        var brain =
            new DenseMatrix(
                channels,
                channels - 1,
                [
                    .. Enumerable
                        .Range(0, channels * (channels - 1))
                        .Select(_ => 10 * random.NextGaussian() / Math.Sqrt(channels)),
                ]
            ) * sources;
        var blink = new double[Seconds * Rate];
        for (var start = 50; blinks && start < blink.Length - 30; start += 100 + random.Next(400))
        {
            Enumerable
                .Range(0, 30)
                .ToList()
                .ForEach(at => blink[start + at] = 150 * Math.Pow(double.SinPi(at / 30.0), 2));
        }

        var signals = _names
            .Take(channels)
            .Select(
                (name, row) =>
                    new TestSignal(name, Rate, at =>
                        (int)
                            Math.Round(
                                10
                                    * (
                                        (brain[row, at] * (row == noisy ? 30 : 1))
                                        + (_blinkMap[row] * blink[at])
                                    )
                            )
                    )
            );
        TestSignal[] eyes = eog
            ? [new("VEOG", Rate, at => (int)((-20 * blink[at]) + (50 * random.NextGaussian())))]
            : [];
        Write(
            "a.edf",
            new EdfWriter(Seconds, [.. signals, .. eyes])
            {
                Annotations = [(5, "T1"), (60, "T2"), (66, "T1")],
            }.ToBytes()
        );
        return this;
    }
}
