using System.Runtime.InteropServices;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;
using EegSearch.Shared.Parameters;
using EegSearch.Training.Networks.Tensors;
using static TorchSharp.torch;

namespace EegSearch.Training.Networks.TorchScript;

/// <summary>
/// Runs a user's module on a small batch of noise before anything is queued, and finds what would fail
/// later or mislead.
/// </summary>
internal static class ModuleCheck
{
    private const int BatchSize = 3;
    private const double Tolerance = 1e-4;

    public static InputException StuckDropout =>
        new(
            "Its dropout is stuck on or off, as tracing leaves it, so the module cannot both train and predict. Script it instead:"
                + TorchScriptArchive.HowToScript
                + "\nA call of F.dropout needs training=self.training, in a module that is scripted."
        );

    /// <summary>Returns warnings.</summary>
    /// <exception cref="InputException">The module cannot be trained on such examples. The message says how to mend it.</exception>
    public static List<string> Run(byte[] file, Settings settings, SignalShape example)
    {
        var network = new ScriptNetwork(file, settings, example);
        var first = network.Initialize(seed: 0);
        using var scope = NewDisposeScope();
        var weights = new TensorWeights(network.Layout, CPU);
        weights.Write(first);
        var batch = TorchRuntime.WithSeed(0, () => randn(BatchSize, example.Channels, example.Samples));
        try
        {
            var warnings = new List<string>();
            if (GivesProbabilities(Exercise(network, weights, batch)))
            {
                warnings.Add(
                    "It gives probabilities, which are taken for logits and so train poorly. Take its last softmax out."
                );
            }

            if (new TorchScriptArchive(file).HasStuckBatchNorm)
            {
                warnings.Add(
                    "It was traced in eval mode, so its batch norms will not learn their statistics. Use torch.jit.script, unless that is what you want."
                );
            }

            return warnings;
        }
        catch (ExternalException fault)
        {
            throw new InputException(
                $"The module fails on a batch of {BatchSize} x {example.Channels} channels x {example.Samples} samples: {ScriptedModule.CauseOf(fault)}. Build it for that size, and for any size of batch. "
                    + "If it starts with a Conv2d, let it add the axis itself:\n  def forward(self, x):\n      x = x.unsqueeze(1)"
            );
        }
    }

    private static Tensor Exercise(ScriptNetwork network, TensorWeights weights, Tensor batch)
    {
        using var module = network.Load(CPU).Over(weights);
        // The two training batches differ, or a running mean would hide how it weights them.
        autograd.grad(
            [Forward(module, batch.square(), seed: 1).sum()],
            module.Parameters,
            allow_unused: true
        );
        var checkpoint = TensorWeights.ToArray(weights.Joined());
        using var frozen = no_grad();
        var (trained, logits) = (Forward(module, batch, seed: 2), Predict(module, batch, seed: 3));
        if (!Agree(logits, Predict(module, batch, seed: 4)))
        {
            throw new InputException(
                "It predicts differently each time, so its dropout or noise is stuck on. Make that depend on self.training, and script it:"
                    + TorchScriptArchive.HowToScript
            );
        }

        if (
            !Agree(
                logits.narrow(0, 1, BatchSize - 1),
                Predict(module, batch.narrow(0, 1, BatchSize - 1), seed: 3)
            )
        )
        {
            throw new InputException(
                "Its prediction for one example depends on the others in the batch, so test segments would inform each other. Give recurrent and attention layers "
                    + "batch_first=True, let batch norms track running statistics, and script the module instead of tracing it:"
                    + TorchScriptArchive.HowToScript
            );
        }

        weights.Write(checkpoint);
        using var resumed = network.Load(CPU).Over(weights);
        return
            Agree(trained, Forward(resumed, batch, seed: 2))
            && Agree(logits, Predict(resumed, batch, seed: 3))
            ? logits
            : throw new InputException(
                "Training changes something that a checkpoint would lose, such as a counter, or the count of a batch norm with momentum=None. "
                    + "Keep all state in float buffers, and change them in place:\n  self.register_buffer(\"steps\", torch.zeros(1))\n  self.steps.add_(1)"
            );
    }

    private static Tensor Forward(ScriptedModule module, Tensor batch, ulong seed) =>
        TorchRuntime.WithSeed(seed, () => module.Forward(batch.clone(), seed));

    private static Tensor Predict(ScriptedModule module, Tensor batch, ulong seed) =>
        TorchRuntime.WithSeed(seed, () => module.Forward(batch.clone(), null));

    private static bool Agree(Tensor first, Tensor second) =>
        first.allclose(second, Tolerance, Tolerance, equal_nan: true);

    private static bool GivesProbabilities(Tensor logits) =>
        TensorWeights
            .ToArray(logits)
            .Chunk((int)logits.shape[1])
            .All(row => row.Min() >= 0 && Math.Abs(row.Sum() - 1) < Tolerance);
}
