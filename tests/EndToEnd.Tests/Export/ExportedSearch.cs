using System.Text;
using EegSearch.EndToEnd.Tests.Harness;
using EegSearch.Shared.Randomness;

namespace EegSearch.EndToEnd.Tests.Export;

/// <summary>
/// A finished search over continuous recordings of three subjects, with the models of its first fold
/// exported.
/// </summary>
public sealed class ExportedSearch : IAsyncLifetime
{
    public const int Cues = 16;

    private const string Search = """
        name: search
        datasets:
          cues:
            files: S{subject}.csv
            classes: {"[red]": T1, "=1+1": T2}
            segment: [0.25, 1.25]
            highpass: 2
            lowpass: 24
            resample: 64
        space:
          - {model: eegnet, kernel: 16, epochs: 8, batch_size: 8, learning_rate: 0.01, window: 0.75, stride: 0.25}
          - {model: svm, c: [1, 10], channels: [C4, C3]}
          - {model: random-forest, trees: [5, 20]}
          - {model: fbcsp-lda, bands: [4-8, 8-12]}
        protocol: {kind: nested-cv, split_by: subject, outer_folds: 3, inner_folds: 2, compare: [model]}
        """;

    internal Workspace User { get; } = new();

    /// <summary>
    /// The cells of each test prediction that the search reported for its first fold, by column.
    /// </summary>
    internal List<Dictionary<string, string>> Reported { get; private set; } = [];

    /// <summary>For tables whose cells hold no commas.</summary>
    internal static List<Dictionary<string, string>> ReadCsv(string text)
    {
        var lines = text.Split('\n', StringSplitOptions.RemoveEmptyEntries)
            .Select(line => line.Split(','))
            .ToList();
        return [.. lines.Skip(1).Select(cells => lines[0].Zip(cells).ToDictionary())];
    }

    public async ValueTask InitializeAsync()
    {
        foreach (var subject in Enumerable.Range(1, 3))
        {
            Record($"S{subject}.csv", subject, 128, ["C3", "Cz", "C4"]);
        }

        (await User.RunAsync("run", User.Write("search.yaml", Search), "--slots", "1")).Succeeded();
        (await User.RunAsync("export", "latest", "--fold", "0", "--out", "tested")).Succeeded();
        var predictions = (
            await User.RunAsync("results", "latest", "--format", "csv", "--table", "predictions")
        ).Succeeded();
        Reported = ReadCsv(predictions.Stdout).FindAll(row => row["fold"] == "0");
    }

    public ValueTask DisposeAsync()
    {
        User.Dispose();
        return ValueTask.CompletedTask;
    }

    /// <summary>
    /// A cue every 2 s, after which C3 or C4 carries a 10 Hz rhythm. A channel's signal is the same at any
    /// rate.
    /// </summary>
    internal string Record(string name, int subject, int rate, string[] channels, string[]? events = null)
    {
        events ??= ["T1", "T2"];
        var backgrounds = Array.ConvertAll(channels, channel =>
        {
            var random = SeededRandom.For((ulong)subject, channel);
            return Enumerable
                .Range(0, 12)
                .Select(_ => (Frequency: 25 * random.NextDouble(), Phase: random.NextDouble()))
                .ToArray();
        });
        var text = new StringBuilder($"time,{string.Join(',', channels)},marker\n");
        for (var sample = 0; sample < ((2 * Cues) + 1) * rate; sample++)
        {
            var (time, side) = ((double)sample / rate, Math.Max(sample - rate, 0) / (2 * rate) % 2);
            var values = channels.Select(
                (channel, index) =>
                    200
                    + backgrounds[index]
                        .Sum(wave => 3 * double.SinPi(2 * ((wave.Frequency * time) + wave.Phase)))
                    + (channel == (side == 0 ? "C3" : "C4") ? 30 * double.SinPi(20 * time) : 0)
            );
            var marker = sample % (2 * rate) == rate ? events[side] : string.Empty;
            text.AppendJoin(',', [$"{time}", .. values.Select(value => $"{value:0.###}"), marker])
                .Append('\n');
        }

        return User.Write(name, text.ToString());
    }
}
