using TorchSharp.Modules;
using static TorchSharp.torch;

namespace EegSearch.Training.Networks;

/// <summary>What networks that were published in Keras take from it.</summary>
internal static class KerasStyle
{
    public const double NormEpsilon = 1e-3;

    /// <summary>An even kernel's extra zero goes at the end.</summary>
    public static ZeroPad2d SamePadding(int kernel) => nn.ZeroPad2d(((kernel - 1) / 2, kernel / 2, 0, 0));

    /// <summary>Causal filters start He uniform, other weights Glorot uniform, and biases at zero.</summary>
    public static void Initialize(nn.Module module)
    {
        foreach (var (name, weight) in module.named_parameters())
        {
            _ =
                weight.dim() > 1 && name.Contains("causal", StringComparison.Ordinal)
                    ? nn.init.kaiming_uniform_(weight)
                : weight.dim() > 1 ? nn.init.xavier_uniform_(weight)
                : name.EndsWith("bias", StringComparison.Ordinal) ? nn.init.zeros_(weight)
                : weight;
        }
    }
}
