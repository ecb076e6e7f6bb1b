using System.Runtime.InteropServices;
using EegSearch.Kernels.Primitives;
using EegSearch.Shared.Models;
using EegSearch.Shared.Models.Layers;
using static TorchSharp.torch;
using Architecture = EegSearch.Shared.Models.Layers.Architecture;
using F = TorchSharp.torch.nn.functional;
using Padding = EegSearch.Shared.Models.Layers.Padding;

namespace EegSearch.Training.Networks.Tensors;

/// <summary>What each kind of layer means, in libtorch's plain operations. Every fast path is tested against this.</summary>
internal sealed class TensorLayers(
    Architecture network,
    Precision precision,
    TensorWeights weights,
    Scalars numbers
) : IDisposable
{
    private readonly Dictionary<string, TensorRecurrent> _recurrent = network
        .Layers.Where(placed => placed.Layer is Recurrent)
        .ToDictionary(placed => placed.Layer.Name, placed => new TensorRecurrent(placed, weights));

    /// <summary>
    /// Whether dropout is libtorch's one kernel. Otherwise it drops the very values that the vector engine
    /// drops.
    /// </summary>
    public bool DropsOnDevice { get; init; }

    /// <summary>What the gradient is taken for, in the order of the flat array.</summary>
    public List<Tensor> Leaves() =>
        [
            .. network.Layers.SelectMany(placed =>
                placed
                    .Weights.Where(weight => weight.Trainable)
                    .Select(weight =>
                        _recurrent.TryGetValue(placed.Layer.Name, out var recurrent)
                            ? recurrent[weight.Role]
                            : weights[placed, weight.Role]
                    )
            ),
        ];

    /// <summary>
    /// Tensors are batch x planes x height x width. Without a dropout seed the layer predicts, and with one it trains.
    /// </summary>
    public Tensor Apply(PlacedLayer placed, Tensor input, ulong? dropoutSeed) =>
        placed.Layer switch
        {
            // Without the copy, libtorch's batch norm can give wrong gradients where an axis has length 1.
            Arrange axes => input
                .permute(0, 1 + (long)axes.Planes, 1 + (long)axes.Height, 1 + (long)axes.Width)
                .contiguous(),
            AsSteps => input.reshape(input.shape[0], 1, 1, -1),
            Convolution layer => Convolve(
                input,
                weights[placed, "weight"],
                layer.Bias ? weights[placed, "bias"] : null,
                layer.Padding,
                layer.Depthwise
            ),
            Norm norm => F.batch_norm(
                input,
                weights[placed, "running_mean"],
                weights[placed, "running_var"],
                weights[placed, "weight"],
                weights[placed, "bias"],
                dropoutSeed is not null,
                norm.Momentum,
                norm.Epsilon
            ),
            Activate { Function: Activation.Elu } => input.elu(numbers[1], numbers[1], numbers[1]),
            Activate { Function: Activation.Square } => input.square(),
            Activate { Function: Activation.Relu } => input.relu(),
            Activate { Function: Activation.LeakyRelu } => input.leaky_relu(numbers[Activate.LeakySlope]),
            Logarithm => input.clamp_min(numbers[Logarithm.Floor]).log(),
            Pooling pool => Pool(pool, input),
            Dropout { Rate: > 0 } dropout when dropoutSeed is not null && DropsOnDevice => F.dropout(
                input,
                dropout.Rate
            ),
            Dropout { Rate: > 0 } dropout when dropoutSeed is { } seed => input.mul(
                Mask(placed, input, dropout.Rate, seed)
            ),
            Dropout => input,
            Dense => F.linear(
                    input.flatten(1).to_type(ScalarType.Float32),
                    weights[placed, "weight"],
                    weights[placed, "bias"]
                )
                .unsqueeze(2)
                .unsqueeze(3),
            Recurrent => _recurrent[placed.Layer.Name].Apply(input.to_type(ScalarType.Float32)),
            _ => throw new NotSupportedException($"There is no tensor form of {placed.Layer}."),
        };

    public Tensor Convolve(Tensor input, Tensor kernel, Tensor? bias, Padding padding, bool depthwise)
    {
        var type = precision == Precision.Bfloat16 ? ScalarType.BFloat16 : ScalarType.Float32;
        var (rows, columns) = (Math.Min(padding.Top, padding.Bottom), Math.Min(padding.Left, padding.Right));
        long[] uneven =
        [
            padding.Left - columns,
            padding.Right - columns,
            padding.Top - rows,
            padding.Bottom - rows,
        ];
        input = uneven.Sum() > 0 ? F.pad(input.to_type(type), uneven) : input.to_type(type);
        var groups = depthwise ? input.shape[1] : 1;
        return F.conv2d(
            input,
            kernel.to_type(type),
            bias?.to_type(type),
            padding: [rows, columns],
            groups: groups
        );
    }

    public void Dispose()
    {
        foreach (var recurrent in _recurrent.Values)
        {
            recurrent.Dispose();
        }
    }

    private static Tensor Pool(Pooling pool, Tensor input)
    {
        // libtorch refuses a pool that is larger than its input, even when it rounds up.
        long[] size = [Math.Min(pool.Size.Height, input.shape[2]), Math.Min(pool.Size.Width, input.shape[3])];
        long[] stride = [pool.Stride.Height, pool.Stride.Width];
        return pool.Kind == PoolKind.Max
            ? F.max_pool2d(input, size, stride, ceil_mode: pool.RoundUp)
            : F.avg_pool2d(input, size, stride, ceil_mode: pool.RoundUp);
    }

    private Tensor Mask(PlacedLayer placed, Tensor input, double rate, ulong seed)
    {
        var mask = empty(input.shape, ScalarType.Float32);
        new CounterRandom(seed, network.PositionOf(placed)).FillMask(
            MemoryMarshal.Cast<byte, float>(mask.bytes),
            (float)rate
        );
        return mask.to_type(input.dtype);
    }
}
