using System.Runtime.InteropServices;
using EegSearch.Protos;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Parameters;
using EegSearch.Training;
using Microsoft.Win32.SafeHandles;

namespace EegSearch.Worker.Trainers;

/// <summary>
/// One epoch on made-up data, so that the training code is compiled while a new trainer has nothing to do.
/// </summary>
internal sealed partial class WarmUpTrial(Func<bool> jobWaiting) : ITrialObserver
{
    private const int Segments = 8;
    private const int Samples = 256;
    private const double Rate = 128;

    private static readonly string[] _channels = ["Fz", "FCz", "C3", "Cz", "C4", "CPz", "Pz", "Oz"];

    public void Run(TrialRunner runner)
    {
        using var dataset = MakeDataset();
        var candidate = Settings.FromJson("""{"model": "eegnet"}""");
        var all = Enumerable.Range(0, Segments);
        var part = new Part { Segments = { all }, Labels = { all.Select(segment => segment % 2) } };
        var spec = new TrialSpec
        {
            Settings = runner.Steps.Resolve(candidate).ToJson(),
            Fold = new Fold
            {
                Train = part,
                Validation = part,
                Test = new Part(),
            },
            Stops = { 1 },
        };
        Advanced();
        runner.Run(spec, dataset, null, this);
    }

    public void Advanced()
    {
        if (jobWaiting())
        {
            throw new OperationCanceledException();
        }
    }

    public NextStep EpochEnded(EpochMetrics metrics) => NextStep.Continue;

    public void Checkpointed(int epoch, byte[] checkpoint) =>
        throw new InvalidOperationException("No checkpoint was asked for.");

    // A file without a name, since a trainer that is killed cannot delete one.
    private static MappedDataset MakeDataset()
    {
        using var memory = new SafeFileHandle(CreateMemoryFile("warm-up", 0), ownsHandle: true);
        using var writer = new DatasetWriter(
            $"/proc/self/fd/{memory.DangerousGetHandle()}",
            Rate,
            Samples,
            _channels,
            ["a", "b"]
        );
        var signals = new float[_channels.Length * Samples];
        for (var segment = 0; segment < Segments; segment++)
        {
            for (var sample = 0; sample < signals.Length; sample++)
            {
                signals[sample] = MathF.Sin(sample * (segment + 1f));
            }

            writer.Add(signals, segment % 2, "1", "1", "1");
        }

        return MappedDataset.Open(writer.Finish().Path);
    }

    [LibraryImport("libc", EntryPoint = "memfd_create", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int CreateMemoryFile(string name, uint flags);
}
