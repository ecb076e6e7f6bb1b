using EegSearch.Coordinator.Reports.Csv;
using EegSearch.Coordinator.Results;

namespace EegSearch.Coordinator.Reports;

public enum CsvTable
{
    Candidates,
    Folds,
    Epochs,
    Predictions,
    Moabb,
}

/// <summary>A search as tidy tables: one observation a row, on the true labels only, each with a <c>leaky</c> column.</summary>
public static class CsvTables
{
    public static async Task WriteAsync(
        CsvTable table,
        SearchRecord record,
        IAsyncEnumerable<EpochRecord> epochs,
        TextWriter writer
    )
    {
        await using var csv = new CsvTableWriter(writer, record.Design.IsLeaky);
        var writing = table switch
        {
            CsvTable.Candidates => new SelectionTables(record, csv).CandidatesAsync(),
            CsvTable.Folds => new SelectionTables(record, csv).FoldsAsync(),
            CsvTable.Epochs => new SelectionTables(record, csv).EpochsAsync(epochs),
            CsvTable.Predictions => new TestTables(record, csv).PredictionsAsync(),
            _ => new TestTables(record, csv).MoabbAsync(),
        };
        await writing;
    }
}
