namespace EegSearch.Shared.Pipelines;

/// <summary>
/// The steps, parameters and choices of release 0.1.0. That release cannot say what it has, and its trial keys
/// spell out every default. These lists are history: never add to them.
/// </summary>
internal static class FirstRelease
{
    private const string Input = "scale crop channels window stride augment noise";
    private const string Training =
        "optimizer learning_rate weight_decay batch_size epochs loss keep patience precision";
    private const string Blocks = $"filters kernel activation dropout norm_momentum {Training}";
    private const string Separable = $"pointwise separable_kernel depth pool second_pool {Blocks}";
    private const string Recurrent = $"pool steps units recurrent_dropout {Blocks}";

    private static readonly Dictionary<string, string> _parameters = new()
    {
        ["channels"] = string.Empty,
        ["window"] = string.Empty,
        ["augment"] = string.Empty,
        ["scale"] = string.Empty,
        ["wavelet-energy"] = "levels",
        ["filter-bank-csp"] = "bands filter_pairs bins features",
        ["eegnet"] = Separable,
        ["shallow"] = $"pool pool_stride {Blocks}",
        ["deep"] = $"pool {Blocks}",
        ["eegnet-fusion"] = Separable,
        ["convnet"] = Blocks,
        ["shape-cnn"] = $"input_shape separable_kernel {Blocks}",
        ["cnn"] = $"pool {Blocks}",
        ["lstm"] = $"units dropout {Training}",
        ["cnn-lstm"] = Recurrent,
        ["cnn-gru"] = Recurrent,
        ["svm"] = "kernel c gamma degree levels",
        ["random-forest"] = "trees max_features leaf_size levels",
        ["fbcsp-lda"] = "bands filter_pairs bins features",
    };

    private static readonly Dictionary<string, string> _choices = new()
    {
        ["scale"] = "channel global example none",
        ["augment"] = "none noise subsample",
        ["optimizer"] = "adam adamw sgd",
        ["loss"] = "cross-entropy nll binary-cross-entropy",
        ["keep"] = "last best-accuracy best-loss",
        ["precision"] = "float32 bfloat16",
        ["activation"] = "elu square relu leaky-relu",
        ["kernel"] = "linear rbf poly sigmoid",
    };

    public static IEnumerable<string> Steps => _parameters.Keys;

    public static bool HasParameter(string step, string parameter) =>
        _parameters.TryGetValue(step, out var own) && (Lists(own, parameter) || Lists(Input, parameter));

    public static bool HasChoice(string parameter, string choice) =>
        _choices.TryGetValue(parameter, out var choices) && Lists(choices, choice);

    private static bool Lists(string words, string word)
    {
        foreach (var each in words.AsSpan().Split(' '))
        {
            if (words.AsSpan(each).SequenceEqual(word))
            {
                return true;
            }
        }

        return false;
    }
}
