using System.Text.Json;

namespace EegSearch.EndToEnd.Tests.Harness;

/// <summary>Search files on simulated data, as small as their tests allow.</summary>
internal static class SearchFiles
{
    /// <summary>2 outer folds x (2 rates x 2 inner folds + 1 final fit) = 10 trials.</summary>
    public static string Small(string epochs = "[3, 6]", string name = "small") =>
        $$"""
            name: {{name}}
            seed: 3
            datasets:
              simulated:
                simulate: {subjects: 4, segments: 24, channels: 4, rate: 64, seconds: 2, difficulty: 0}
            space:
              model: eegnet
              learning_rate: [0.003, 0.01]
              epochs: {{epochs}}
              batch_size: 8
            protocol: {kind: nested-cv, outer_folds: 2, inner_folds: 2}
            """;

    /// <summary>Trials that outlast any test.</summary>
    public static string Endless => Small(epochs: "20000", name: "endless");

    /// <summary>The part of the output that equal searches must agree on to the letter.</summary>
    public static string Results(this Outcome outcome) => outcome.Json.GetProperty("results").GetRawText();

    public static long Count(this JsonElement document, string name) =>
        document.GetProperty("counts").GetProperty(name).GetInt64();

    public static string State(this JsonElement document) => document.GetProperty("state").GetString()!;

    public static double Accuracy(this JsonElement document) =>
        document.GetProperty("results")[0].GetProperty("test").GetProperty("accuracy").GetDouble();
}
