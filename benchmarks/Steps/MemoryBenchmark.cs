using System.CommandLine;
using System.Text.Json;
using EegSearch.Protos;
using EegSearch.Shared.Parameters;
using EegSearch.Training;

namespace EegSearch.Benchmarks.Steps;

/// <summary>Trials one after another in one process, as a trainer runs them: does its memory grow?</summary>
internal static class MemoryBenchmark
{
    private const int EarlyTrials = 10;
    private const int Segments = 11;

    public static Command Create()
    {
        var trials = new Option<int>("--trials") { DefaultValueFactory = _ => 1000 };
        var epochs = new Option<int>("--epochs") { DefaultValueFactory = _ => 2 };
        var settings = new Option<string>("--settings")
        {
            Description = "As JSON",
            DefaultValueFactory = _ => """{"model": "eegnet"}""",
        };
        var command = new Command("memory", "Resident memory after 10 trials on 64x640, and after many.")
        {
            trials,
            epochs,
            settings,
        };
        command.SetAction(parsed =>
            Run(
                Settings.FromJson(parsed.GetRequiredValue(settings)),
                parsed.GetValue(trials),
                parsed.GetValue(epochs)
            )
        );
        return command;
    }

    private static void Run(Settings settings, int trials, int epochs)
    {
        TorchRuntime.Configure(threads: 1);
        using var data = new NoiseDataset(3 * Segments, 64, 640, 2);
        var spec = new TrialSpec
        {
            Settings = Registry.Steps.Resolve(settings).ToJson(),
            Fold = new Fold
            {
                Train = data.Part(0, Segments),
                Validation = data.Part(Segments, Segments),
                Test = data.Part(2 * Segments, Segments),
            },
            Stops = { epochs },
            KeepModel = true,
        };
        var (early, used) = (0L, Environment.CpuUsage.TotalTime);
        for (var trial = 1; trial <= trials; trial++)
        {
            spec.Seed = (ulong)trial;
            new TrialRunner(TorchRuntime.Cpu).Run(spec, data.Dataset, null, new Bystander());
            TorchRuntime.ReleaseMemory();
            early = trial <= EarlyTrials ? Environment.WorkingSet : early;
        }

        var growth = new Growth(
            trials,
            early >> 20,
            Environment.WorkingSet >> 20,
            (Environment.CpuUsage.TotalTime - used).TotalSeconds
        );
        Console.WriteLine(JsonSerializer.Serialize(growth, StepBenchmark.Json));
    }

    private sealed record Growth(
        int Trials,
        long MegabytesAfterTen,
        long MegabytesAfterAll,
        double CpuSeconds
    );

    private sealed class Bystander : ITrialObserver
    {
        public void Advanced() { }

        public NextStep EpochEnded(EpochMetrics metrics) => NextStep.Continue;

        public void Checkpointed(int epoch, byte[] checkpoint) { }
    }
}
