using System.CommandLine;
using System.Diagnostics;
using EegSearch.Coordinator.Results;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;

namespace EegSearch.Benchmarks.Calibration;

/// <summary>How often a whole search, from files to verdict, claims an effect that is not there, and finds one that is.</summary>
internal static class CalibrationBenchmark
{
    private const int DatasetsInSearch = 100;

    public static Command Create()
    {
        var program = new Argument<string>("program") { Description = "The eegsearch command" };
        var datasets = new Option<int>("--datasets")
        {
            Description = "Null datasets for each design",
            DefaultValueFactory = _ => 200,
        };
        var command = new Command("calibration", "False claims, coverage and power of the verdict.")
        {
            program,
            datasets,
        };
        command.SetAction(parsed =>
            RunAsync(Path.GetFullPath(parsed.GetRequiredValue(program)), parsed.GetValue(datasets))
        );
        return command;
    }

    private static async Task RunAsync(string program, int count)
    {
        Console.WriteLine(
            "| Design | Marked leaky | Claimed above chance | Interval covers chance | Power, gain 1.3 | Power, gain 3 |"
        );
        Console.WriteLine("|---|---|---|---|---|---|");
        foreach (var design in Enum.GetValues<Design>())
        {
            var nulls = await UnmarkedAsync(program, design, count, effect: 1);
            var weak = await UnmarkedAsync(program, design, count / 2, effect: 1.3);
            var strong = await UnmarkedAsync(program, design, count / 2, effect: 3);
            var covering = Share(nulls, test =>
                test.ScoreInterval.Low <= test.ScoreChance && test.ScoreChance <= test.ScoreInterval.High
            );
            Console.WriteLine(
                $"| {Names.Of(design)} | {1 - ((double)nulls.Count / count):0.0%} | {Share(nulls, test => test.AboveChance)} | {covering} "
                    + $"| {Share(weak, test => test.AboveChance)} | {Share(strong, test => test.AboveChance)} |"
            );
        }
    }

    private static string Share(List<TestScores> tests, Func<TestScores, bool> holds) =>
        $"{(double)tests.Count(holds) / tests.Count:0.0%}";

    /// <summary>The scores of the datasets that were not marked as leaky.</summary>
    private static async Task<List<TestScores>> UnmarkedAsync(
        string program,
        Design design,
        int count,
        double effect
    )
    {
        var scores = new List<TestScores>();
        foreach (var numbers in Enumerable.Range(0, count).Chunk(DatasetsInSearch))
        {
            using var folder = new TemporaryFolder();
            Array.ForEach(numbers, number =>
                MadeUpDataset.Write(folder.PathOf($"{number}.npz"), design, number, effect)
            );
            await File.WriteAllTextAsync(
                folder.PathOf("search.yaml"),
                $$"""
                datasets: { {{string.Join(
                    ", ",
                    numbers.Select(number => $"d{number}: {{files: {number}.npz}}")
                )}} }
                space: {model: fbcsp-lda, bands: [4-12, 12-30]}
                protocol: {inner_folds: 2, train: {{(
                    design == Design.UnequalPriors ? "per-subject" : "pooled"
                )}}, controls: false}
                """
            );
            var results = await SearchAsync(program, Path.GetDirectoryName(folder.PathOf("search.yaml"))!);
            var leaky = results.Leaks.Select(leak => leak.Dataset).ToHashSet();
            scores.AddRange(
                results
                    .Results.Where(result => !leaky.Contains(result.Dataset))
                    .Select(result => result.Test!)
            );
        }

        return scores;
    }

    private static async Task<SearchResults> SearchAsync(string program, string folder)
    {
        using var process = Process.Start(
            new ProcessStartInfo(program, ["run", "search.yaml", "--database", "store.db", "--json"])
            {
                WorkingDirectory = folder,
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            }
        )!;
        var (json, errors) = (
            process.StandardOutput.ReadToEndAsync(),
            process.StandardError.ReadToEndAsync()
        );
        await process.WaitForExitAsync();
        return process.ExitCode == 0
            ? SearchResults.FromJson(await json)
            : throw new InvalidOperationException(await errors);
    }
}
