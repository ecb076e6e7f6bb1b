using EegSearch.Protos;
using EegSearch.Shared.Input;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Scoring;

namespace EegSearch.Coordinator.Store;

/// <summary>Keeps out results that would later be scored as something they are not.</summary>
internal static class ResultCheck
{
    public static void Require(
        TrialResult result,
        Settings settings,
        IReadOnlyList<int> stops,
        bool selects,
        Part? test
    )
    {
        if (
            (CurveProblem(result, settings, stops, selects) ?? PredictionProblem(result, test)) is { } problem
        )
        {
            throw new InputException($"The worker's result was refused: {problem}.");
        }
    }

    private static string? CurveProblem(
        TrialResult result,
        Settings settings,
        IReadOnlyList<int> stops,
        bool selects
    )
    {
        var judge = new EpochJudge(settings);
        var last = 0;
        foreach (var epoch in result.Curve)
        {
            if (epoch.Epoch <= last || epoch.Epoch > stops[^1])
            {
                return $"epoch {epoch.Epoch} is out of place";
            }

            if (!CurveSql.IsFinite(epoch) || (selects && epoch.Validation is null))
            {
                return $"epoch {epoch.Epoch} has scores that are missing or not finite";
            }

            judge.Observe(epoch);
            last = epoch.Epoch;
        }

        return last < stops[^1] && result.DivergedAt <= 0 && !judge.OutOfPatience
            ? $"it ends at {last} of {stops[^1]} for no reason"
            : null;
    }

    private static string? PredictionProblem(TrialResult result, Part? test)
    {
        var segments = test?.Segments.Count ?? 0;
        if (result.Test is not { Probabilities: var probabilities })
        {
            return segments > 0 && result.DivergedAt <= 0 ? "it has no test predictions" : null;
        }

        return
            segments == 0
            || probabilities.Count % segments != 0
            || probabilities.Count / segments <= test!.Labels.Max()
            || !probabilities.All(float.IsFinite)
            ? "its predictions do not fit the test segments"
            : null;
    }
}
