using EegSearch.Cli.Terminal;

namespace EegSearch.Cli.Commands.Predict;

internal static class PredictionView
{
    public static void Show(PredictionDocument document, bool withRows)
    {
        foreach (var file in withRows ? document.Predictions.GroupBy(row => row.File) : [])
        {
            var table = Output.Table("onset (s)", "event", "label", "predicted", "probability");
            foreach (var row in file)
            {
                table.AddTextRow(
                    $"{row.Onset:0.000}",
                    row.Event,
                    row.Label ?? string.Empty,
                    row.Predicted,
                    $"{row.Probabilities.Max():0.000}"
                );
            }

            Output.Line(file.Key);
            Output.Answers.Write(table);
        }

        var counts = document.Classes.Select(name =>
            $"{name} {document.Predictions.Count(row => row.Predicted == name)}"
        );
        Output.Line($"Predicted by {document.Model}: {string.Join(", ", counts)}");
        if (document.Accuracy is { } accuracy)
        {
            Output.Line($"Accuracy where the event tells the class: {accuracy:0.0%} of {document.Labelled}");
        }
    }
}
