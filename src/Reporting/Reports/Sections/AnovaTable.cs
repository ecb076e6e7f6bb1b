using EegSearch.Coordinator.Reports.Page;
using EegSearch.Coordinator.Statistics;

namespace EegSearch.Coordinator.Reports.Sections;

internal static class AnovaTable
{
    /// <summary>The rows are one family for Holm's correction. Each remark is a further column.</summary>
    public static Html Of(
        IReadOnlyList<AnovaRow> rows,
        params (string Header, IReadOnlyList<string> Cells)[] remarks
    )
    {
        var holm = Significance.Holm([.. rows.Select(row => row.PCorrected)]);
        return rows.Count == 0
            ? default
            : Table.Plain(
                [
                    "Repeated-measures ANOVA",
                    "F",
                    "df",
                    "p",
                    "p, Greenhouse–Geisser",
                    "p, also Holm",
                    "Partial η²",
                    .. remarks.Select(remark => remark.Header),
                ],
                rows.Select(
                    Cell[] (row, index) =>
                        [
                            row.Effect,
                            new Cell($"{row.F:0.00}", row.F),
                            new Cell($"{row.Df}, {row.ErrorDf}", row.Df),
                            Cell.P(row.P),
                            Cell.P(row.PCorrected),
                            Cell.P(holm[index]),
                            Cell.Coefficient(row.PartialEtaSquared),
                            .. remarks.Select(remark => (Cell)remark.Cells[index]),
                        ]
                )
            );
    }
}
