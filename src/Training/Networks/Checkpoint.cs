using System.Globalization;
using System.Security.Cryptography;
using EegSearch.Protos;
using EegSearch.Shared;
using EegSearch.Training.Saving;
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

    /// <summary>
    /// Null where it belongs to another training or is already past the last stop: the trial then starts afresh.
    /// </summary>
    public static Checkpoint? Read(byte[] bytes, TrialSpec spec, WeightLayout layout)
    {
        var file = SafeTensorsFile.Read(bytes, "The trial's checkpoint", Kind, Version);
        if (file.Text("training") != Fingerprint(spec))
        {
            return null;
        }

        var progress = TrialResult.Parser.ParseFrom(file.Values<byte>("progress", StoredArray.Byte));
        var state = new EngineState(file.Values<float>("weights", StoredArray.Float, layout.Size))
        {
            Moments = file.Values<float>("moments", StoredArray.Float),
            Steps = long.Parse(file.Text("steps"), CultureInfo.InvariantCulture),
        };
        var kept = file.Has("kept") ? file.Values<float>("kept", StoredArray.Float, layout.Size) : null;
        return Math.Max(progress.Curve.Count, progress.DivergedAt) <= spec.Stops[^1]
            ? new Checkpoint(progress, state, kept)
            : null;
    }

    public byte[] Write(TrialSpec spec)
    {
        var progress = Progress.ToByteArray();
        List<StoredArray> arrays =
        [
            StoredArray.Of("weights", State.Weights),
            StoredArray.Of("moments", State.Moments),
            new("progress", StoredArray.Byte, [progress.Length], progress),
        ];
        if (Kept is not null)
        {
            arrays.Add(StoredArray.Of("kept", Kept));
        }

        return SafeTensorsFile.Write(
            Kind,
            Version,
            new() { ["training"] = Fingerprint(spec), ["steps"] = $"{State.Steps}" },
            arrays
        );
    }

    // What the curve depends on. The dataset's hash is left out, since it changes with segments that this fold never sees.
    private static string Fingerprint(TrialSpec spec)
    {
        var fold = new Fold { Train = spec.Fold.Train, Validation = spec.Fold.Validation ?? new Part() };
        var training = new TrialSpec
        {
            Settings = spec.Settings,
            Seed = spec.Seed,
            Fold = fold,
        };
        return $"{Numerics.Version}-{Convert.ToHexStringLower(SHA256.HashData(training.ToByteArray()))}";
    }
}
