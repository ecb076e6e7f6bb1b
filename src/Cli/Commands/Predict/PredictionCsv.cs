using EegSearch.Coordinator.Reports.Csv;
using EegSearch.Shared.Input;

namespace EegSearch.Cli.Commands.Predict;

internal static class PredictionCsv
{
    /// <summary>
    /// Refuses, before any work, a path that cannot be written or would destroy a recording.
    /// </summary>
    public static void CheckDestination(string path, IEnumerable<string> recordings)
    {
        if (!path.EndsWith(".csv", StringComparison.OrdinalIgnoreCase) || Directory.Exists(path))
        {
            throw new InputException(path, "--out must name a .csv file, such as --out labels.csv.");
        }

        if (
            recordings.Any(recording =>
                File.Exists(recording) && Path.GetFullPath(recording) == Path.GetFullPath(path)
            )
        )
        {
            throw new InputException(path, "--out names one of the recordings. Give it another name.");
        }
    }

    public static void Write(string path, PredictionDocument document)
    {
        using var file = OutputFile.Create(path);
        WriteTable(file, document);
        file.Commit();
    }

    private static void WriteTable(Stream file, PredictionDocument document)
    {
        using var writer = new StreamWriter(file, leaveOpen: true) { NewLine = "\n" };
        WriteRow([
            "file",
            "onset",
            "event",
            "label",
            "predicted",
            .. document.Classes.Select(name => $"p_{name}"),
        ]);
        foreach (var row in document.Predictions)
        {
            WriteRow([
                row.File,
                (double?)row.Onset,
                row.Event,
                row.Label,
                row.Predicted,
                .. row.Probabilities.Select(CsvCell.Of),
            ]);
        }

        void WriteRow(CsvCell[] cells) =>
            writer.WriteLine(string.Join(',', cells.Select(cell => cell.Spelled)));
    }
}
