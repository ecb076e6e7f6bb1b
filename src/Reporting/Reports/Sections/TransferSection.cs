using EegSearch.Coordinator.Reports.Page;
using EegSearch.Coordinator.Results;
using static EegSearch.Coordinator.Results.Wording;

namespace EegSearch.Coordinator.Reports.Sections;

internal static class TransferSection
{
    private const int MaxCells = 40_000;

    public static Html Of(Findings findings)
    {
        var results = findings.Results.Results.Where(result => result.Transfer is not null).ToList();
        var maxSubjects = (int)
            Math.Sqrt((double)MaxCells / Math.Clamp(results.Count, 1, Findings.MaxInDetail));
        return Findings.InDetail(results, "results", result =>
            Html.Join(
                Html.Heading(results.Count > 1 ? findings.NameOf(result) : null),
                Html.Paragraph(Summary(result.Transfer!, findings.Metric)),
                Matrix(result.Transfer!, findings.Metric, result.Test?.ScoreChance ?? 0, maxSubjects)
            )
        );
    }

    private static string Summary(TransferMatrix matrix, string metric) =>
        matrix.Own is null
            ? "Some subjects' models are missing."
            : $"Subjects' own models score {Score(metric, matrix.Own)} on themselves and {Score(metric, matrix.Others)} on others. "
                + (
                    matrix is { OwnAgainstOthers: { } others, OwnAgainstPooled: { } pooled }
                        ? $"By the signed-rank test with Holm's correction, own against others' models gives {PEquals(others.PHolm)} "
                            + $"(r = {Coefficient(others.Effect)}), and own against the model of all gives {PEquals(pooled.PHolm)} "
                            + $"(r = {Coefficient(pooled.Effect)})."
                        : GroupComparer.TooFewSubjects(matrix.Subjects.Count)
                );

    private static Html Matrix(TransferMatrix matrix, string metric, double chance, int maxSubjects)
    {
        var rows = matrix.Rows.Where((row, index) => index < maxSubjects || row.TrainedOn is null);
        return Html.Join(
            Table.Matrix(
                ["Trained on ↓ tested on →", .. matrix.Subjects.Take(maxSubjects)],
                rows.Select(Cells)
            ),
            Findings.TruncationNote(matrix.Subjects.Count, maxSubjects, "subjects", "--json")
        );

        TableCell[] Cells(TransferRow row) =>
            [
                row.TrainedOn ?? "All subjects",
                .. row
                    .Score.Take(maxSubjects)
                    .Select(score => TableCell.Score(metric, score).Shaded(chance, 1)),
            ];
    }
}
