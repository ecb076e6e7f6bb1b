using System.Globalization;
using EegSearch.Eeg.Formats.Arrays;
using EegSearch.Eeg.Recordings;
using EegSearch.Eeg.Storage;
using Fields = System.Collections.Generic.IReadOnlyDictionary<string, EegSearch.Eeg.Formats.Arrays.Variable>;

namespace EegSearch.Eeg.Formats.Matlab;

/// <summary>The Berlin data sets of the BCI competitions: <c>cnt</c> as samples x channels, cues in <c>mrk</c>, and <c>nfo</c>.</summary>
internal static class BbciReader
{
    private const double MicrovoltsInInteger = 0.1;

    public static bool Recognizes(Fields variables) =>
        variables.GetValueOrDefault("cnt") is NumberVariable { Array.Axes.Count: 2 }
        && Struct(variables, "nfo")?.ContainsKey("fs") == true;

    public static Recording Read(OpenFiles files, Fields variables, ReadOptions options)
    {
        var (array, nfo) = (((NumberVariable)variables["cnt"]).Array, Struct(variables, "nfo")!);
        var names = nfo.GetValueOrDefault("clab")?.Labels;
        if (names?.Count != array.Axes[1].Length || array.Count == 0)
        {
            throw files.Main.Damaged(
                $"'cnt' is {array.Shape}, and 'nfo.clab' names {names?.Count ?? 0} channels"
            );
        }

        var gain =
            array.Type.Kind == NumberKind.Float || options.Unit is not null
                ? options.Scale
                : MicrovoltsInInteger;
        var source = new ArraySource(array, ArrayAxis.Single, array.Axes[1], array.Axes[0], _ => gain, files);
        var rate = nfo["fs"].Number ?? throw files.Main.Damaged("'nfo.fs' is not a number");
        return new Recording(files.Path, "mat", rate, [.. names.Select(name => Channel.Named(name))], source)
        {
            Markers = Struct(variables, "mrk") is { } mrk ? ReadCues(mrk, nfo, files.Main) : [],
        };
    }

    private static Fields? Struct(Fields variables, string name) =>
        variables.GetValueOrDefault(name) is StructVariable { Items: [var only] } ? only : null;

    // Positions count from 1. A class of NaN is a test cue, whose class was withheld.
    private static List<Marker> ReadCues(Fields mrk, Fields nfo, ByteSource file)
    {
        var positions = (mrk.GetValueOrDefault("pos") as NumberVariable)?.Array.ToDoubles()
            ?? throw file.Damaged("'mrk' has no 'pos'");
        var labels = mrk.GetValueOrDefault("y") is { } y
            ? y.Labels ?? y.OneHotLabels(positions.Length, first: 1)
            : [.. positions.Select(_ => "NaN")];
        if (labels?.Count != positions.Length)
        {
            throw file.Damaged("'mrk.y' does not have one class for each of 'mrk.pos'");
        }

        var codes = labels
            .Where(label => label != "NaN")
            .Distinct()
            .OrderBy(label => double.TryParse(label, CultureInfo.InvariantCulture, out var code) ? code : 0)
            .ToList();
        var names = (mrk.GetValueOrDefault("className") ?? nfo.GetValueOrDefault("classes"))?.Labels;
        return
        [
            .. labels.Zip(positions, (label, position) =>
                label == "NaN"
                    ? new Marker(Marker.UnknownCue, position - 1)
                    : new Marker(label, position - 1)
                    {
                        Aliases = names?.Count == codes.Count ? [names[codes.IndexOf(label)]] : [],
                    }
            ),
        ];
    }
}
