using EegSearch.Eeg.Formats;
using EegSearch.Eeg.Recordings;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;
using EegSearch.Tests;

namespace EegSearch.Eeg.Tests;

/// <summary>
/// Gives a test a folder to write recordings into, and short ways to read and prepare them.
/// </summary>
public abstract class DataTests : IDisposable
{
    private int _prepared;

    internal ScratchFolder Folder { get; } = new();

    public void Dispose()
    {
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    internal static float[] Row(Recording recording, int channel)
    {
        var values = new float[recording.Samples];
        recording.Signals.Read([channel], 0, values.Length, values);
        return values;
    }

    internal static float[] Signals(PreparedDataset prepared, int segment)
    {
        using var dataset = MappedDataset.Open(prepared.File.Path);
        return dataset.Signals(segment).ToArray();
    }

    internal static string Events(Recording recording) =>
        string.Join(' ', recording.Markers.Select(marker => $"{marker.Label}@{marker.Sample:0.##}"));

    internal static string Names(Recording recording) =>
        string.Join(' ', recording.Channels.Select(channel => channel.Name));

    /// <summary>Each segment as class/subject/session/run.</summary>
    internal static string Listing(PreparedDataset prepared) =>
        string.Join(
            ' ',
            prepared.File.Table.Segments.Select(segment =>
                $"{prepared.File.Table.Classes[segment.Label]}/{segment.Subject}/{segment.Session}/{segment.Run}"
            )
        );

    internal static void AssertClose(double[] expected, float[] actual, double tolerance = 1e-4)
    {
        Assert.Equal(expected.Length, actual.Length);
        Assert.All(expected.Zip(actual), pair => Assert.Equal(pair.First, pair.Second, tolerance));
    }

    internal static DatasetSpec Spec(string keys) => DatasetSpec.Parse("test", $"{{{keys}}}", "search.yaml");

    internal string Write(string name, byte[] bytes)
    {
        File.WriteAllBytes(Folder.PathOf(name), bytes);
        return Folder.PathOf(name);
    }

    internal Recording Open(string name, byte[]? bytes = null, ReadOptions? options = null) =>
        FileFormats.Open(
            bytes is null ? Folder.PathOf(name) : Write(name, bytes),
            options ?? new ReadOptions()
        );

    internal string Refusal(string name, byte[]? bytes = null, ReadOptions? options = null) =>
        Assert.Throws<InputException>(() => Open(name, bytes, options)).Message;

    internal PreparedDataset Prepare(string keys, ulong seed = 1) =>
        DatasetPreparer.Prepare(
            Spec(keys),
            Folder.Root,
            seed,
            Folder.PathOf($".prepared/{_prepared++}"),
            CancellationToken.None
        );

    internal string RefusalToPrepare(string keys) =>
        Assert.Throws<InputException>(() => Prepare(keys)).Message;
}
