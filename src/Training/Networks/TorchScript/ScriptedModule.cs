using System.Runtime.InteropServices;
using System.Text.RegularExpressions;
using EegSearch.Kernels.Engines;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;
using EegSearch.Shared.Models.Layers;
using EegSearch.Training.Networks.Tensors;
using EegSearch.Training.Runtime;
using static TorchSharp.torch;

namespace EegSearch.Training.Networks.TorchScript;

/// <summary>
/// A loaded TorchScript module. Loading runs the file's code, so a coordinator must never do it.
/// </summary>
internal sealed partial class ScriptedModule : ITensorNetwork
{
    /// <summary>
    /// Starts the name of each weight, to keep a user's names apart from those of the transforms' arrays.
    /// </summary>
    public const string Prefix = "network.";

    private readonly jit.ScriptModule _module;
    private readonly IReadOnlyList<string> _frozen;
    private readonly int _classes;
    private bool? _isTraining;

    /// <exception cref="InputException">libtorch cannot load the file, or it lacks a layer that is to be frozen.</exception>
    public ScriptedModule(byte[] file, IReadOnlyList<string> frozen, int classes, Device device)
    {
        (_frozen, _classes) = (frozen, classes);
        _module = Load(file, device);
        var parameters = _module
            .named_parameters()
            .Select(named => (named.name, values: (Tensor)named.parameter))
            .ToList();

        // A buffer that is not finite is a constant, such as an attention mask, and would be taken for divergence.
        var buffers = _module
            .named_buffers()
            .Select(named => (named.name, values: named.buffer))
            .Where(named => named.values.is_floating_point() && named.values.isfinite().all().item<bool>());
        State = new(
            parameters
                .Concat(buffers)
                .Where(named => named.values.numel() > 0)
                .Select(named => KeyValuePair.Create(Prefix + named.name, named.values))
        );
        if (
            State.FirstOrDefault(entry => entry.Value.dtype != ScalarType.Float32) is
            { Value: not null } other
        )
        {
            throw new InputException(
                $"'{other.Key[Prefix.Length..]}' is {other.Value.dtype}, and training is in float32. Convert the network before saving it:\n  net = net.float()"
            );
        }

        if (frozen.Count > 0)
        {
            var layers = _module.named_modules().ToList();
            layers.ForEach(layer => layer.module.Dispose());
            var known = layers
                .Select(layer => layer.name)
                .Concat(parameters.Select(named => named.name))
                .Where(name => name.Length > 0)
                .ToList();
            if (frozen.Except(known).FirstOrDefault() is { } unknown)
            {
                throw new InputException(
                    $"'freeze' names '{unknown}', which the module lacks. {Spelling.Advise(unknown, known)}"
                );
            }
        }

        foreach (var (_, values) in State.Where(entry => IsFrozen(entry.Key)))
        {
            values.requires_grad = false;
        }

        Parameters = [.. State.Values.Where(values => values.requires_grad)];
    }

    /// <summary>Its parameters and its buffers of real numbers, in a fixed order.</summary>
    public OrderedDictionary<string, Tensor> State { get; }

    public IList<Tensor> Parameters { get; }

    public WeightLayout Layout =>
        new(
            State.Select(entry =>
                (
                    entry.Key,
                    new Weight(entry.Key, [.. entry.Value.shape.Select(length => (int)length)])
                    {
                        Trainable = entry.Value.requires_grad,
                    }
                )
            )
        );

    /// <summary>
    /// libtorch's last line says what went wrong. The lines before it trace the module's code.
    /// </summary>
    public static string CauseOf(ExternalException fault) =>
        fault
            .Message.Split("\nException raised from")[0]
            .Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)[^1]
            .Replace("RuntimeError: ", string.Empty, StringComparison.Ordinal)
            .TrimEnd('.');

    /// <summary>Explains libtorch's message about a file that it cannot load.</summary>
    public static InputException WhyNotLoaded(string message) =>
        new(
            Operator().Match(message) is { Success: true } operation
                ? $"The module uses {operation.Value} in a form that libtorch {TorchLibraries.TorchVersion} lacks. It is newer, or comes from an extension. Write that step with other operators."
                : $"libtorch {TorchLibraries.TorchVersion} cannot run the module: {string.Join(' ', message.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries).Take(3))}"
        );

    public bool IsFrozen(string name) => _frozen.Any(layer => IsWithin(name, layer));

    /// <summary>
    /// Makes the module's tensors share their memory with an engine's weights, as <see cref="TensorModule"/>
    /// does.
    /// </summary>
    public ScriptedModule Over(TensorWeights weights)
    {
        using var frozen = no_grad();
        foreach (var (name, values) in State)
        {
            values.set_(weights[name]);
        }

        return this;
    }

    public Tensor Forward(Tensor batch, ulong? dropoutSeed)
    {
        SetMode(dropoutSeed.HasValue);
        TorchSwitches.TurnOffGraphOptimizer();
        if (TryCall(batch) is not { } logits)
        {
            throw new InputException(
                "The module gives a tuple, list or dict, and must give one tensor of logits. Wrap it:\n"
                    + "  class Logits(torch.nn.Module):\n"
                    + "      def __init__(self, net): super().__init__(); self.net = net\n"
                    + "      def forward(self, x): return self.net(x)[0]\n"
                    + "  torch.jit.save(torch.jit.script(Logits(net)), \"net.pt\")"
            );
        }

        // Other shapes would broadcast against the labels without an error.
        return logits.shape.SequenceEqual([batch.shape[0], _classes])
            ? logits
            : throw new InputException(
                $"For a batch of {string.Join(" x ", batch.shape)} the module gives {string.Join(" x ", logits.shape)}, and must give {batch.shape[0]} x {_classes}: a logit for each class. End it with:\n"
                    + $"  torch.nn.Flatten(), torch.nn.Linear(features, {_classes})"
            );
    }

    /// <summary>The module with the weights that it has now, ready to predict.</summary>
    public byte[] Save()
    {
        SetMode(isTraining: false);
        using var folder = new TemporaryFolder();
        var path = folder.PathOf("module.pt");
        try
        {
            jit.save(_module, path);
        }
        catch (ExternalException fault)
        {
            throw new IOException($"{path} could not be written. {CauseOf(fault)}.", fault);
        }

        return File.ReadAllBytes(path);
    }

    public void Dispose() => _module.Dispose();

    private static bool IsWithin(string name, string layer) =>
        $"{name}.".StartsWith($"{Prefix}{layer}.", StringComparison.Ordinal);

    private static jit.ScriptModule Load(byte[] file, Device device)
    {
        // TorchSharp's loader of bytes lets every error end the process. Its loader of files reports most.
        using var folder = new TemporaryFolder();
        using (var copy = new CheckedFileStream(folder.PathOf("module.pt"), FileMode.CreateNew))
        {
            copy.Write(file);
        }

        try
        {
            return jit.load(folder.PathOf("module.pt"), device.type, device.index);
        }
        catch (ExternalException fault) when (!TorchRuntime.IsOutOfMemory(fault))
        {
            throw WhyNotLoaded(fault.Message);
        }
    }

    [GeneratedRegex(@"(?<=Unknown builtin op: )\w+::\w+|(?m)(?<=^\s*)\w+::\w+(?=[(.])")]
    private static partial Regex Operator();

    // TorchSharp fails in these ways on an output that it cannot convert, such as a dict.
    private Tensor? TryCall(Tensor batch)
    {
        try
        {
            return _module.call(batch) as Tensor;
        }
        catch (Exception unconverted)
            when (unconverted is ArgumentOutOfRangeException or NotImplementedException)
        {
            return null;
        }
    }

    // Frozen layers always run as they do in prediction, so that their batch norms keep their statistics.
    private void SetMode(bool isTraining)
    {
        if (_isTraining == isTraining)
        {
            return;
        }

        _isTraining = isTraining;
        _module.train(isTraining);
        foreach (var (name, layer) in isTraining && _frozen.Count > 0 ? _module.named_modules() : [])
        {
            using (layer)
            {
                if (_frozen.Contains(name))
                {
                    layer.eval();
                }
            }
        }
    }
}
