using EegSearch.Eeg.Signals;
using EegSearch.Eeg.Tests.Oracles;
using EegSearch.Eeg.Tests.Writers;

namespace EegSearch.Eeg.Tests.Signals;

public sealed class FilterTests : DataTests
{
    private static readonly List<Expected> _expected = Oracle.Read<Expected>("filters.json");

    public static TheoryData<string> Keys => [.. _expected.Select(entry => entry.Keys)];

    [Theory]
    [MemberData(nameof(Keys))]
    public void Apply_AnyFilter_AgreesWithSciPyUpToTheEdges(string keys)
    {
        var expected = _expected.Single(entry => entry.Keys == keys);
        var output = Filter(keys, [.. Enumerable.Range(0, 400).Select(Wave)]);

        Assert.Equal(expected.Length, output.Length);
        AssertClose(expected.Values, [.. expected.Places.Select(at => output[at])], 2e-5);
    }

    [Fact]
    public void Resample_ToneAboveTheNewNyquist_DoesNotAlias()
    {
        var output = Filter(
            "resample: 80",
            [.. Enumerable.Range(0, 800).Select(at => (float)Math.Sin(2 * Math.PI * 60 * at / 160))]
        );
        Assert.All(output[20..^20], value => Assert.InRange(value, -0.003, 0.003));
    }

    [Theory]
    [InlineData("highpass: 0.5, lowpass: 40, notch: 50")]
    [InlineData("highpass: 4, resample: 128")]
    public void Prepare_RecordingOfSeveralBlocks_HasNoSeams(string keys)
    {
        float[] whole = [.. Enumerable.Range(0, 300_000).Select(at => Wave(at % 977))];
        int[] onsets = [0, 130_900, 131_075, 262_000, 299_680];
        Write("a.npy", Npy.Numbers([1, whole.Length], at => whole[at], "<f4"));
        Folder.Write(
            "a_events.csv",
            "sample,label\n" + string.Concat(onsets.Select((onset, index) => $"{onset},{index % 2}\n"))
        );
        var prepared = Prepare($"files: a.npy, rate: 160, classes: [0, 1], segment: [0, 2], {keys}");

        var (filtered, table) = (Filter(keys, whole), prepared.File.Table);
        foreach (var (index, onset) in onsets.Index())
        {
            var expected = filtered
                .Skip((int)(onset * table.Rate / 160))
                .Take(table.Samples)
                .Select(value => (double)value);
            AssertClose([.. expected], Signals(prepared, index), 1e-3);
        }
    }

    [Fact]
    public void Prepare_CutoffAboveNyquist_NamesTheFile()
    {
        Write("a.edf", EdfWriter.Ramps().ToBytes());
        Assert.Contains(
            "a.edf: 'lowpass' is 50 Hz",
            RefusalToPrepare("files: a.edf, classes: [T1, T2], segment: [0, 1], lowpass: 50")
        );
    }

    private static float Wave(int at) =>
        (float)(
            40
            + (30 * Math.Sin(0.05 * at))
            + (20 * Math.Sin((0.9 * at) + 1))
            + (10 * Math.Sin(0.002 * at * at))
        );

    private static float[] Filter(string keys, float[] input)
    {
        var chain = new FilterChain(Spec($"files: a, {keys}").Filters, 160, "a");
        var output = new float[chain.Count(input.Length)];
        chain.Apply(input, input.Length, 0, output);
        return output;
    }

    internal sealed record Expected(string Keys, int Length, int[] Places, double[] Values);
}
