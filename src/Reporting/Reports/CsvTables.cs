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
        await using var sheet = new CsvSheet(writer, record.Spec.Protocol.IsLeaky);
        await (
            table switch
            {
                CsvTable.Candidates => new SelectionTables(record, sheet).CandidatesAsync(),
                CsvTable.Folds => new SelectionTables(record, sheet).FoldsAsync(),
                CsvTable.Epochs => new SelectionTables(record, sheet).EpochsAsync(epochs),
                CsvTable.Predictions => new TestTables(record, sheet).PredictionsAsync(),
                _ => new TestTables(record, sheet).MoabbAsync(),
            }
        );
    }
}
