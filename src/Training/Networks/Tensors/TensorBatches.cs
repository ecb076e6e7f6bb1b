using System.Runtime.InteropServices;
using EegSearch.Shared.Models;
using EegSearch.Training.Input;
using static TorchSharp.torch;

namespace EegSearch.Training.Networks.Tensors;

/// <summary>
/// Serves a set's examples as batches. Resident ones are cut on the device from one copy of the segments there. The others are
/// read on the host, batch by batch.
/// </summary>
internal sealed class TensorBatches
{
    // Several slots share a GPU, so a part larger than this stays on the host.
    private const long MaxResidentBytes = 2L << 30;

    private readonly ExampleSet _examples;
    private readonly Device _device;
    private readonly Resident? _resident;

    public TensorBatches(ExampleSet examples, Device device, bool resident)
    {
        (_examples, _device) = (examples, device);
        Labels = Column(example => examples.Label(example));
        var layout = examples.Pipeline.Layout;
        var length = ((layout.Windows - 1) * layout.Stride) + layout.Window;
        if (
            resident
            && (long)examples.Segments * layout.Channels.Count * length * sizeof(float) < MaxResidentBytes
        )
        {
            _resident = new Resident(
                Upload(length).unfold(2, layout.Window, layout.Stride).transpose(1, 2),
                Column(example => examples[example].Row),
                Column(example => examples[example].Window),
                Column(example => (long)examples[example].Halving),
                Column(example => examples.HasNoise(example) ? 1 : 0),
                tensor(examples.Pipeline.Mean).to(device).unsqueeze(1),
                tensor(examples.Pipeline.Deviation).to(device).unsqueeze(1)
            );
        }
    }

    public Tensor Labels { get; }

    /// <summary>
    /// Batch x 1 x channels x samples. <paramref name="onDevice"/> holds the same numbers as <paramref name="chosen"/>.
    /// </summary>
    public Tensor Read(ReadOnlySpan<int> chosen, Tensor onDevice, ulong noiseSeed, Scalars numbers)
    {
        if (_resident is not null)
        {
            return Cut(_resident, onDevice, numbers).unsqueeze(1);
        }

        var (channels, samples, _, _) = _examples.Shape;
        var batch = empty([chosen.Length, 1, channels, samples], ScalarType.Float32);
        var values = MemoryMarshal.Cast<byte, float>(batch.bytes);
        for (var row = 0; row < chosen.Length; row++)
        {
            _examples.Read(chosen[row], values[(row * channels * samples)..], noiseSeed);
        }

        return batch.to(_device);
    }

    private Tensor Column(Func<int, long> value) =>
        tensor(Enumerable.Range(0, _examples.Count).Select(value).ToArray()).to(_device);

    private Tensor Upload(int length)
    {
        var layout = _examples.Pipeline.Layout;
        var segments = empty([_examples.Segments, layout.Channels.Count, length], ScalarType.Float32);
        var rest = MemoryMarshal.Cast<byte, float>(segments.bytes);
        for (var row = 0; row < _examples.Segments; row++)
        {
            foreach (var channel in layout.Channels)
            {
                _examples
                    .Source(row)
                    .Slice((channel * _examples.Pipeline.SegmentSamples) + layout.Start, length)
                    .CopyTo(rest);
                rest = rest[length..];
            }
        }

        return segments.to(_device, disposeAfter: true);
    }

    private Tensor Cut(Resident data, Tensor chosen, Scalars numbers)
    {
        var pipeline = _examples.Pipeline;
        var batch = data.Windows.index(
            data.Rows.index_select(0, chosen),
            data.Starts.index_select(0, chosen)
        );
        if (pipeline.Augmentation == Augmentation.Subsample)
        {
            var pairs = batch.unfold(2, 2, 2);
            var ways = stack([pairs.amax([3]), pairs.mean([3]), pairs.select(3, 0), pairs.select(3, 1)], 3);
            var way = data
                .Halvings.index_select(0, chosen)
                .view(-1, 1, 1, 1)
                .expand(-1, ways.shape[1], ways.shape[2], 1);
            batch = ways.gather(3, way).squeeze(3);
        }

        if (_examples.IsNoisy)
        {
            batch = numbers.Add(
                batch,
                randn_like(batch).mul(data.Noisy.index_select(0, chosen).view(-1, 1, 1)),
                pipeline.Noise
            );
        }

        if (pipeline.Scaling != Scaling.Example)
        {
            return numbers.Add(batch, data.Mean, -1).div(data.Deviation);
        }

        var mean = batch.mean([2], keepdim: true);
        var centred = numbers.Add(batch, mean, -1);
        var deviation = centred.square().mean([2], keepdim: true).sqrt();
        return centred.div(
            where(deviation.gt(mean.abs().mul(numbers[Rows.MinSpread])), deviation, ones_like(deviation))
        );
    }

    private sealed record Resident(
        Tensor Windows,
        Tensor Rows,
        Tensor Starts,
        Tensor Halvings,
        Tensor Noisy,
        Tensor Mean,
        Tensor Deviation
    );
}
