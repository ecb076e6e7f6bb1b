using EegSearch.Coordinator.Statistics;
using EegSearch.Shared.Scoring;

namespace EegSearch.Coordinator.Results;

/// <summary>One prediction for each person: the class with the highest mean probability over their test segments.</summary>
/// <param name="Subjects">How many people were tested.</param>
/// <param name="Accuracy">The share of them who were classified correctly.</param>
/// <param name="Score">The same predictions in the search's metric.</param>
/// <param name="ScoreInterval">Its 95% interval.</param>
public sealed record VoteScores(int Subjects, double Accuracy, double Score, Interval ScoreInterval)
{
    internal static VoteScores Of(Evaluation evaluation)
    {
        var set = evaluation.Predictions;
        var votes = set.With(
            set.Rows.GroupBy(row => (row.Repeat, row.Unit)).Select(own => VoteOf([.. own], set.Classes))
        );
        var estimate = evaluation.EstimateOf(votes, evaluation.Metric);
        return new VoteScores(
            votes.Segments,
            votes.Score(Metric.Accuracy),
            estimate.Score,
            estimate.Interval
        );
    }

    // The votes are the units, so they are not resampled by person a second time.
    private static Prediction VoteOf(List<Prediction> own, int classes) =>
        new(
            own[0].Segment,
            Subject: string.Empty,
            own[0].Repeat,
            own.CountBy(row => row.Label).MaxBy(count => count.Value).Key,
            [.. Enumerable.Range(0, classes).Select(label => own.Average(row => row.Probabilities[label]))]
        );
}
