using EegSearch.Coordinator.Reports.Page;
using EegSearch.Coordinator.Statistics;

namespace EegSearch.Coordinator.Reports.Sections;

internal static class AnovaTable
{
    /// <summary>Holm's correction treats the rows as one family. Each remark adds a column.</summary>
    public static Html Of(
        IReadOnlyList<AnovaRow> rows,
        params (string Header, IReadOnlyList<string> Cells)[] remarks
    )
    {
        var holm = Significance.Holm([.. rows.Select(row => row.PCorrected)]);
        string[] headers =
        [
            "Repeated-measures ANOVA",
            "F",
            "df",
            "p",
            "p, Greenhouse–Geisser",
            "p, also Holm",
            "Partial η²",
            .. remarks.Select(remark => remark.Header),
        ];
        return rows.Count == 0 ? default : Table.Plain(headers, rows.Select(Cells));

        TableCell[] Cells(AnovaRow row, int index) =>
            [
                row.Effect,
                new TableCell($"{row.F:0.00}", row.F),
                new TableCell($"{row.Df}, {row.ErrorDf}", row.Df),
                TableCell.P(row.P),
                TableCell.P(row.PCorrected),
                TableCell.P(holm[index]),
                TableCell.Coefficient(row.PartialEtaSquared),
                .. remarks.Select(remark => (TableCell)remark.Cells[index]),
            ];
    }
}
