using EegSearch.Kernels.Layers;
using EegSearch.Shared.Models.Layers;
using static TorchSharp.torch;
using F = TorchSharp.torch.nn.functional;

namespace EegSearch.Training.Networks.Tensors;

/// <summary>
/// The vector engine's fused first blocks and trimmed kernels as tensor operations, for GPUs and for bfloat16.
/// Autograd through them gives the true gradients.
/// </summary>
internal sealed class FusedLayers(TensorLayers layers, TensorWeights weights, Scalars numbers)
{
    public Tensor Apply(IReadOnlyList<PlacedLayer> branch, Tensor input, ulong? dropoutSeed)
    {
        var done = 0;
        if (FactoredBlock.Find(branch) is { } factored)
        {
            (input, done) = (Apply(factored, input, dropoutSeed is not null), FactoredBlock.Layers);
        }
        else if (MergedBlock.Find(branch) is { } merged)
        {
            (input, done) = (Apply(merged, input), MergedBlock.Layers);
        }

        foreach (var placed in branch.Skip(done))
        {
            input = placed.Layer is Convolution layer
                ? WithoutIdleTaps(placed, layer, input)
                : layers.Apply(placed, input, dropoutSeed);
        }

        return input;
    }

    private Tensor WithoutIdleTaps(PlacedLayer placed, Convolution layer, Tensor input)
    {
        var (output, all) = (placed.Output, layer.Padding);
        var used = new Padding(
            Math.Min(all.Top, output.Height - 1),
            Math.Min(all.Bottom, output.Height - 1),
            Math.Min(all.Left, output.Width - 1),
            Math.Min(all.Right, output.Width - 1)
        );
        var kernel = weights[placed, "weight"]
            .slice(2, all.Top - used.Top, layer.Kernel.Height - all.Bottom + used.Bottom, 1)
            .slice(3, all.Left - used.Left, layer.Kernel.Width - all.Right + used.Right, 1);
        return layers.Convolve(
            input,
            kernel,
            layer.Bias ? weights[placed, "bias"] : null,
            used,
            layer.Depthwise
        );
    }

    private Tensor Apply(MergedBlock block, Tensor input)
    {
        var spatial = weights[block.Spatial, "weight"].squeeze(3).transpose(1, 2);
        var kernel = spatial.matmul(weights[block.Temporal, "weight"].flatten(1)).unsqueeze(2);
        var bias = spatial.sum(1).mv(weights[block.Temporal, "bias"]);
        return layers.Convolve(input.transpose(1, 2), kernel, bias, default, depthwise: false);
    }

    private Tensor Apply(FactoredBlock block, Tensor input, bool training)
    {
        var (layer, norm) = ((Convolution)block.Temporal.Layer, (Norm)block.Norm.Layer);
        var temporal = weights[block.Temporal, "weight"].flatten(1);
        var (mean, variance) = (weights[block.Norm, "running_mean"], weights[block.Norm, "running_var"]);
        if (training)
        {
            var (own, spread) = Statistics(input.flatten(0, 2), temporal, layer.Padding);
            var count = (double)input.numel();
            mean.mul_(numbers[1 - norm.Momentum]).add_(own.detach(), numbers[norm.Momentum]);
            variance
                .mul_(numbers[1 - norm.Momentum])
                .add_(spread.detach(), numbers[norm.Momentum * count / (count - 1)]);
            (mean, variance) = (own, spread);
        }

        var scale = weights[block.Norm, "weight"]
            .mul(variance.add(numbers[norm.Epsilon], numbers[1]).rsqrt());
        var shift = numbers.Add(weights[block.Norm, "bias"], mean.mul(scale), -1);
        var spatial = weights[block.Spatial, "weight"].flatten(1);
        var depth = spatial.shape[0] / layer.Filters;
        var kernel = temporal
            .mul(scale.unsqueeze(1))
            .unsqueeze(1)
            .expand(-1, depth, -1)
            .reshape(-1, 1, 1, layer.Kernel.Width);
        var bias = spatial.sum(1).view(-1, depth).mul(shift.unsqueeze(1)).flatten();
        return layers.Convolve(
            spatial.matmul(input.squeeze(1)).unsqueeze(2),
            kernel,
            bias,
            layer.Padding,
            depthwise: true
        );
    }

    // The mean and variance of each filter's output over all rows. By Parseval's theorem the energy of the full convolution
    // follows from the rows' power spectrum, and the outputs beyond either end are then taken off.
    private (Tensor Mean, Tensor Variance) Statistics(Tensor rows, Tensor filters, Padding padding)
    {
        var (samples, taps) = (rows.shape[1], filters.shape[1]);
        var length = (long)System.Numerics.BitOperations.RoundUpToPowerOf2((ulong)(samples + taps));
        var power = fft.fft_(rows, length).abs().square().sum(dim: 0).to_type(ScalarType.Float64);
        var response = view_as_real(fft.fft_(filters.to_type(ScalarType.Float64), length)).square().sum(2);
        var energy = response.mv(power).div(numbers[length]);

        var lagged = F.pad(rows.mean([0]), [padding.Left, padding.Right]).unfold(0, samples, 1).mean([1]);
        var mean = filters.mv(lagged).to_type(ScalarType.Float64);
        var head = rows.narrow(1, 0, Math.Min(padding.Right, samples));
        var tail = rows.narrow(1, Math.Max(samples - padding.Left, 0), Math.Min(padding.Left, samples))
            .flip(1);
        var beyond = numbers.Add(
            EnergyBefore(head, filters, padding.Right),
            EnergyBefore(tail, filters.flip(1), padding.Left)
        );
        var variance = numbers.Add(
            numbers.Add(energy, beyond, -1).div(numbers[rows.numel()]),
            mean.square(),
            -1
        );
        return (mean.to_type(ScalarType.Float32), variance.clamp_min(numbers[0]).to_type(ScalarType.Float32));
    }

    // The energy of the first outputs of the full convolution, from the Gram matrix of the first samples.
    private static Tensor EnergyBefore(Tensor start, Tensor filters, long outputs)
    {
        var (samples, taps) = (start.shape[1], filters.shape[1]);
        var gram = start.t().mm(start).to_type(ScalarType.Float64);
        var padded = F.pad(filters.narrow(1, taps - outputs, outputs), [0, samples - 1]);
        var met = padded.unfold(1, samples, 1).to_type(ScalarType.Float64);
        return met.matmul(gram).mul(met).sum([1L, 2L]);
    }
}
