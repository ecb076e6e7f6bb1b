using EegSearch.Coordinator.Reports.Page;
using EegSearch.Coordinator.Reports.Plots;
using EegSearch.Coordinator.Results;
using EegSearch.Shared.Datasets;
using static EegSearch.Coordinator.Results.Wording;

namespace EegSearch.Coordinator.Reports.Sections;

internal static class SubjectSection
{
    private const int MaxCells = 12_000;

    public static Html Of(Findings findings)
    {
        var datasets = findings
            .Results.Results.Where(result => result.Test is { Subjects.Count: > 1 })
            .GroupBy(result => result.Dataset)
            .ToList();
        var cells = MaxCells / Math.Clamp(datasets.Count, 1, Findings.MaxInDetail);
        return Findings.InDetail(datasets, "datasets", dataset =>
            Html.Join(
                findings.HeadingOf(dataset.Key),
                OfDataset(findings, [.. dataset.Take(Findings.MaxInDetail)], cells)
            )
        );
    }

    private static Html OfDataset(Findings findings, List<GroupResult> results, int maxCells)
    {
        var groups = results.ConvertAll(result => (Name: Label(result.Group), Scores: result.Test!));
        List<string> subjects =
        [
            .. groups
                .SelectMany(group => group.Scores.Subjects)
                .Select(own => own.Subject)
                .Distinct()
                .Order(GroupNames.Order),
        ];
        var maxSubjects = maxCells / Math.Max(groups.Count, 5);
        var spread = groups is [var (_, only)]
            ? $"has a mean of {Percent(only.SubjectMean)} and an SD of {only.SubjectSd * 100:0.0}"
            : "of each group";
        var caption = $"{spread}. The dashed line is chance.";
        var plot =
            groups.Count > SubjectPlot.MaxGroups || subjects.Count > maxSubjects
                ? default
                : findings.Canvas.Figure(
                    SubjectPlot.Of(subjects, groups),
                    SubjectPlot.Width(subjects.Count, groups.Count),
                    SubjectPlot.Height,
                    "Test accuracy",
                    caption
                );
        var table =
            groups.Count == 1
                ? Scores(groups[0].Scores.Subjects.Take(maxSubjects))
                : Accuracies(groups, subjects.Take(maxSubjects));
        return Html.Join(
            Html.Panels(plot, table),
            Findings.TruncationNote(subjects.Count, maxSubjects, "subjects", "--format csv --table moabb")
        );
    }

    private static Html Scores(IEnumerable<SubjectScores> subjects) =>
        Table.Sortable(
            ["Subject", "Accuracy", "Kappa", "F1", "Segments"],
            subjects.Select(
                TableCell[] (own) =>
                    [
                        own.Subject,
                        TableCell.Percent(own.Accuracy),
                        TableCell.Coefficient(own.Kappa),
                        TableCell.Coefficient(own.F1),
                        own.Segments,
                    ]
            )
        );

    private static Html Accuracies(
        List<(string Name, TestScores Scores)> groups,
        IEnumerable<string> subjects
    )
    {
        var accuracies = groups.ConvertAll(group =>
            group.Scores.Subjects.ToDictionary(own => own.Subject, own => (double?)own.Accuracy)
        );
        return Table.Matrix(
            ["Subject", .. groups.Select(group => group.Name)],
            [
                ["Mean", .. groups.Select(group => TableCell.Percent(group.Scores.SubjectMean))],
                ["SD", .. groups.Select(group => TableCell.Percent(group.Scores.SubjectSd))],
                .. subjects.Select(
                    TableCell[] (subject) =>
                        [
                            subject,
                            .. accuracies.Select(group =>
                                TableCell
                                    .Percent(group.GetValueOrDefault(subject))
                                    .Shaded(groups[0].Scores.Chance, 1)
                            ),
                        ]
                ),
            ]
        );
    }
}
