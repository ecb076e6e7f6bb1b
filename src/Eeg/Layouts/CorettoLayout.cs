using EegSearch.Eeg.Formats.Arrays;
using EegSearch.Eeg.Formats.Matlab;
using EegSearch.Eeg.Recordings;
using EegSearch.Eeg.Storage;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Layouts;

/// <summary>
/// Imagined speech (Pressel Coretto and others 2017): a row for each trial, of six channels and then three
/// labels.
/// </summary>
internal static class CorettoLayout
{
    private const double Rate = 1024;
    private const int Length = 4096;
    private const int Imagined = 1;
    private const int Spoken = 2;
    private const int Flagged = 2;

    private static readonly string[] _channels = ["F3", "F4", "C3", "C4", "P3", "P4"];

    private static readonly string[] _classes =
    [
        "a",
        "e",
        "i",
        "o",
        "u",
        "arriba",
        "abajo",
        "adelante",
        "atras",
        "derecha",
        "izquierda",
    ];

    private static int Columns => _channels.Length * Length;

    public static Recording Read(ByteSource file, ReadOptions options) => OpenFiles.Use(file, files =>
        {
            var variables = MatFile.Read(files);
            if (
                variables.GetValueOrDefault("EEG")
                    is not NumberVariable { Array: { Axes: [var trials, var columns] } array }
                || columns.Length != Columns + 3
            )
            {
                throw new InputException(
                    files.Path,
                    $"A Coretto file has 'EEG' (trials x {Columns + 3}). This one holds: {ArrayRecording.List(variables)}."
                );
            }

            var source = new ArraySource(
                array,
                trials,
                new ArrayAxis(_channels.Length, Length * columns.Stride),
                new ArrayAxis(Length, columns.Stride),
                _ => options.Scale,
                files
            );
            return new Recording(
                files.Path,
                "coretto",
                Rate,
                [.. _channels.Select(name => new Channel(name, ChannelKind.Eeg))],
                source
            )
            {
                Precut = new Precut((int)trials.Length, Length),
                Classes = _classes,
                Markers = [.. Enumerable.Range(0, (int)trials.Length).Select(trial => Label(array, trial))],
            };
        });

    // Spoken trials have labels of their own, so that they are never taken for imagined trials.
    private static Marker Label(StoredArray array, int trial)
    {
        var (modality, stimulus) = (array.At(trial, Columns), array.At(trial, Columns + 1));
        if (
            modality is not (Imagined or Spoken)
            || !double.IsInteger(stimulus)
            || stimulus < 1
            || stimulus > _classes.Length
        )
        {
            throw array.Bytes.Damaged($"trial {trial + 1} has modality {modality} and stimulus {stimulus}");
        }

        var name = _classes[(int)stimulus - 1];
        return new Marker(modality == Imagined ? name : $"spoken-{name}", (double)trial * Length)
        {
            Aliases =
                modality == Imagined ? [Variable.Format(stimulus), name == "atras" ? "atrás" : name] : [],
            Flagged = array.At(trial, Columns + 2) == Flagged,
        };
    }
}
