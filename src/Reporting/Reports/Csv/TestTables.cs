using EegSearch.Coordinator.Results;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;

namespace EegSearch.Coordinator.Reports.Csv;

/// <summary>The tables made from test predictions.</summary>
internal sealed class TestTables(SearchRecord record, CsvTableWriter csv)
{
    private readonly List<Evaluation> _evaluations = Evaluation.AllOf(record);

    /// <summary>A row for each segment that each tested model predicted.</summary>
    public async Task PredictionsAsync()
    {
        string[] compared =
        [
            .. _evaluations
                .SelectMany(evaluation => evaluation.Group.Entries.Select(entry => entry.Name))
                .Distinct(),
        ];
        string[] classes =
        [
            .. _evaluations.SelectMany(evaluation => evaluation.Dataset.Table.Classes).Distinct(),
        ];
        csv.Header([
            "dataset",
            .. compared,
            "trained_on",
            "fold",
            "repeat",
            "segment",
            "subject",
            "session",
            "run",
            "label",
            "predicted",
            "correct",
            .. classes.Select(name => $"p_{name}"),
        ]);
        foreach (var evaluation in _evaluations)
        {
            var table = evaluation.Dataset.Table;
            var group = Array.ConvertAll(compared, name => CsvCell.Of(evaluation.Group[name]));
            var labels = Array.ConvertAll(classes, table.Classes.ToList().IndexOf);
            foreach (var fit in evaluation.Fits)
            {
                foreach (var row in evaluation.PredictionsOf([fit]).Rows)
                {
                    var segment = table.Segments[row.Segment];
                    await csv.RowAsync([
                        evaluation.Dataset.Name,
                        .. group,
                        fit.Test.Subject,
                        fit.Test.Fold,
                        row.Repeat,
                        row.Segment,
                        segment.Subject,
                        segment.Session,
                        segment.Run,
                        table.Classes[row.Label],
                        table.Classes[row.Predicted],
                        row.IsCorrect,
                        .. labels.Select(label => label < 0 ? default : CsvCell.Of(row.Probabilities[label])),
                    ]);
                }
            }
        }
    }

    /// <summary>A row for each subject and session of each complete result, in the columns that MOABB's analysis reads.</summary>
    public async Task MoabbAsync()
    {
        var metric = record.Spec.Protocol.Metric;
        csv.Header(
            "score",
            "time",
            "samples",
            "subject",
            "session",
            "channels",
            "n_sessions",
            "dataset",
            "pipeline",
            "metric"
        );
        foreach (var evaluation in _evaluations.Where(evaluation => evaluation.IsComplete))
        {
            var table = evaluation.Dataset.Table;
            var sessions = table.Segments.Select(segment => segment.Session).Distinct().Count();
            var pipeline =
                evaluation.Group.Entries.Count == 0 ? record.Spec.Name : Wording.Label(evaluation.Group);
            var seconds = Timing.Of(evaluation)?.SecondsPerEpoch;
            foreach (var (subject, own) in evaluation.Predictions.BySubject)
            {
                var bySession = own.Rows.GroupBy(row => table.Segments[row.Segment].Session);
                foreach (var session in bySession.OrderBy(rows => rows.Key, GroupNames.Order))
                {
                    var scored = new PredictionSet([.. session], table.Classes.Count);
                    await csv.RowAsync(
                        scored.Score(metric),
                        seconds,
                        scored.Segments,
                        subject,
                        session.Key,
                        table.Channels.Count,
                        sessions,
                        evaluation.Dataset.Name,
                        pipeline,
                        Names.Of(metric)
                    );
                }
            }
        }
    }
}
