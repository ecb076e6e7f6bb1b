using System.Collections;
using System.Runtime.InteropServices;
using System.Text;
using EegSearch.Protos;
using EegSearch.Shared.Datasets;
using EegSearch.Training;
using EegSearch.Worker.Trainers;

namespace EegSearch.Worker.Tests.Rig;

/// <summary>
/// Runs in a real trainer process, and does what a trial's settings say. Each epoch's loss is the dataset's
/// first value, and its number of examples is the process id.
/// </summary>
internal sealed class ScriptedEngine : ITrainingEngine
{
    public const string Command = "scripted-trainer";

    /// <summary>The folder in which a file named after a GPU makes that GPU fail its test.</summary>
    public string? BrokenGpus { get; init; }

    private string? BrokenMark =>
        BrokenGpus is null
            ? null
            : Path.Combine(
                BrokenGpus,
                $"broken-{Environment.GetEnvironmentVariable("CUDA_VISIBLE_DEVICES")}"
            );

    public Ready Open(Setup setup) =>
        setup.Gpu && File.Exists(BrokenMark)
            ? throw new TorchError("CUDA error: no kernel image is available")
            : new() { TorchVersion = "scripted", Gpus = setup.Survey ? 2 : 0 };

    public void WarmUp(Func<bool> jobWaiting) => throw new IOException("A failed warm-up must cost nothing.");

    public TrialOutput? Run(
        TrialSpec spec,
        MappedDataset dataset,
        byte[]? checkpoint,
        ITrialObserver observer
    )
    {
        var result = new TrialResult();
        for (
            var epoch = checkpoint is null ? 1 : BitConverter.ToInt32(checkpoint) + 1;
            epoch <= spec.Stops[^1];
            epoch++
        )
        {
            if (epoch == 2)
            {
                Act(spec.Settings, observer);
            }

            result.Curve.Add(
                new EpochMetrics
                {
                    Epoch = epoch,
                    TrainLoss = dataset.Signals(0)[0],
                    Examples = Environment.ProcessId,
                }
            );
            var next = observer.EpochEnded(result.Curve[^1]);
            if (next != NextStep.Continue)
            {
                observer.Checkpointed(epoch, BitConverter.GetBytes(epoch));
            }

            if (next == NextStep.CheckpointAndStop)
            {
                return null;
            }

            Thread.Sleep(spec.Settings == "slow" ? 20 : 0);
        }

        var variables = Environment
            .GetEnvironmentVariables()
            .Cast<DictionaryEntry>()
            .Select(entry => $"{entry.Key}={entry.Value}");
        return new TrialOutput(
            result,
            spec.KeepModel ? Encoding.UTF8.GetBytes(string.Join('\n', variables)) : null,
            null
        );
    }

    public void ReleaseMemory() { }

    public bool IsOutOfMemory(Exception failure) => TorchRuntime.IsOutOfMemory(failure);

    private void Act(string script, ITrialObserver observer)
    {
        switch (script.Split(' ', 2))
        {
            case ["throw"]:
                throw new InvalidOperationException(
                    "The shapes do not match.\nException raised from native.cpp:1"
                );
            case ["exhaust"]:
                throw new TorchError("CUDA out of memory. Tried to allocate 2 GiB");
            case ["ecc"]:
                throw new TorchError("CUDA error: uncorrectable ECC error encountered");
            case ["break"]:
                File.Create(BrokenMark!).Dispose();
                throw new TorchError("CUDA error: an illegal memory access was encountered");
            case ["crash"]:
                Console.Error.WriteLine("free(): invalid pointer");
                Environment.Exit(7);
                break;
            case ["hang"]:
                Thread.Sleep(Timeout.Infinite);
                break;
            case ["print"]:
                using (var standardOutput = Console.OpenStandardOutput())
                {
                    standardOutput.Write("[W] a library's warning\n"u8);
                }

                break;
            case ["await", var path]:
                while (!File.Exists(path))
                {
                    observer.Advanced();
                    Thread.Sleep(10);
                }

                break;
        }
    }

    private sealed class TorchError(string message) : ExternalException(message);
}
