using EegSearch.Coordinator.Reports.Page;
using EegSearch.Coordinator.Results;

namespace EegSearch.Coordinator.Reports.Sections;

internal static class ConfusionSection
{
    private const int MaxClasses = 40;

    public static Html Of(Findings findings)
    {
        var results = findings.Results.Results;
        var matrices = Findings.InDetail(
            results.Where(result => result.Test is not null),
            "results",
            result =>
                Html.Of(
                    $"<div>{Html.Heading(results.Count > 1 ? findings.NameOf(result) : null)}{Matrix(result.Test!)}</div>"
                )
        );
        return matrices.IsEmpty
            ? default
            : Html.Join(
                Html.Note(
                    "Test segments by true class (rows) and predicted class, shaded by their share of the row."
                        + (findings.Protocol.Repeats > 1 ? " Counts are means over the seeds." : null)
                ),
                Html.Panels(matrices)
            );
    }

    private static Html Matrix(TestScores test)
    {
        if (test.Classes.Count > MaxClasses)
        {
            return Html.Note(
                $"{test.Classes.Count} classes are too many to show. The matrix is in: eegsearch results ID --json"
            );
        }

        return Table.Matrix(
            ["True class", .. test.Classes.Select(scores => scores.Class), "Precision", "Recall", "F1"],
            test.Classes.Zip(test.Confusion, Row)
        );
    }

    private static TableCell[] Row(ClassScores scores, IReadOnlyList<double> counts) =>
        [
            scores.Class,
            .. counts.Select(count => new TableCell($"{count:#,0.#}", count).Shaded(0, scores.Segments)),
            TableCell.Coefficient(scores.Precision),
            TableCell.Coefficient(scores.Recall),
            TableCell.Coefficient(scores.F1),
        ];
}
