using System.Globalization;
using System.Security.Cryptography;
using EegSearch.Kernels.Engines;
using EegSearch.Protos;
using EegSearch.Shared;
using EegSearch.Training.Formats;
using EegSearch.Training.Steps;
using Google.Protobuf;

namespace EegSearch.Training.Networks;

/// <summary>Everything that is needed to carry on after an epoch. There is no random state: each epoch seeds itself.</summary>
/// <param name="Progress">The curve so far, and whether it diverged.</param>
/// <param name="State">The last epoch's weights and optimiser.</param>
/// <param name="Kept">The best epoch's weights, under a rule that keeps the best.</param>
internal sealed record Checkpoint(TrialResult Progress, EngineState State, float[]? Kept)
{
    private const string Kind = "checkpoint";
    private const int Version = 1;

    /// <summary>Under <c>average_epochs</c>, the mean of the weights so far.</summary>
    public float[]? Averaged { get; init; }

    /// <summary>
    /// Returns null if the checkpoint belongs to another training, or is past the trial's last stop. The trial is
    /// then trained from scratch.
    /// </summary>
    public static Checkpoint? Read(byte[] bytes, Trial trial, WeightLayout layout)
    {
        var file = SafeTensorsFile.Read(bytes, "The trial's checkpoint", Kind, Version);
        if (file.Text("training") != Fingerprint(trial))
        {
            return null;
        }

        var progress = TrialResult.Parser.ParseFrom(file.Arrays.Bytes("progress"));
        var state = new EngineState(file.Arrays.Floats("weights", layout.Size))
        {
            Moments = file.Arrays.Floats("moments"),
            Steps = long.Parse(file.Text("steps"), CultureInfo.InvariantCulture),
        };
        var kept = file.Arrays.Has("kept") ? file.Arrays.Floats("kept", layout.Size) : null;
        return Math.Max(progress.Curve.Count, progress.DivergedAt) <= trial.Spec.Stops[^1]
            ? new Checkpoint(progress, state, kept)
            {
                Averaged = file.Arrays.Has("averaged") ? file.Arrays.Floats("averaged", layout.Size) : null,
            }
            : null;
    }

    public byte[] Write(Trial trial)
    {
        var progress = Progress.ToByteArray();
        List<NamedArray> arrays =
        [
            NamedArray.Of("weights", State.Weights),
            NamedArray.Of("moments", State.Moments),
            new("progress", NamedArray.Byte, [progress.Length], progress),
        ];
        if (Kept is not null)
        {
            arrays.Add(NamedArray.Of("kept", Kept));
        }

        if (Averaged is not null)
        {
            arrays.Add(NamedArray.Of("averaged", Averaged));
        }

        return SafeTensorsFile.Write(
            Kind,
            Version,
            new() { ["training"] = Fingerprint(trial), ["steps"] = $"{State.Steps}" },
            arrays
        );
    }

    // What the curve depends on. The dataset's hash is left out, since it changes with segments that this fold never sees.
    private static string Fingerprint(Trial trial)
    {
        var spec = trial.Spec;
        var fold = new Fold { Train = spec.Fold.Train, Validation = spec.Fold.Validation ?? new Part() };
        var training = new TrialSpec
        {
            Settings = spec.Settings,
            Seed = spec.Seed,
            Fold = fold,
        };
        var hash = Convert.ToHexStringLower(SHA256.HashData(training.ToByteArray()));
        return $"{Numerics.Version}-{hash}{trial.Pipeline.Revisions}";
    }
}
