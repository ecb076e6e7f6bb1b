using System.Runtime.InteropServices;
using EegSearch.Kernels.Engines;
using static TorchSharp.torch;

namespace EegSearch.Training.Networks.Tensors;

/// <summary>
/// Serves a set's examples as batches on a device. The transforms always run on the host. Examples that are the
/// same in every epoch may be copied to the device once, and all others are copied batch by batch.
/// </summary>
internal sealed class TensorBatches
{
    // Several slots share a GPU, so a part larger than this stays on the host.
    private const long MaxResidentBytes = 2L << 30;

    // The examples are copied this many at a time, so that the host never holds all of them.
    private const int CopiedAtOnce = 64;

    private readonly ExampleSet _examples;
    private readonly Device _device;
    private readonly Tensor? _resident;

    public TensorBatches(ExampleSet examples, Device device, bool keepOnDevice)
    {
        (_examples, _device) = (examples, device);
        var (channels, samples, _, _) = examples.Shape;
        if (
            !keepOnDevice
            || examples.IsRandom
            || (long)examples.Count * channels * samples * sizeof(float) > MaxResidentBytes
        )
        {
            return;
        }

        _resident = empty([examples.Count, channels, samples], ScalarType.Float32, device);
        foreach (var chunk in Enumerable.Range(0, examples.Count).Chunk(CopiedAtOnce))
        {
            using var scope = NewDisposeScope();
            _resident.narrow(0, chunk[0], chunk.Length).copy_(ReadOnHost(chunk, seed: 0));
        }
    }

    /// <summary>Batch x channels x samples. <paramref name="onDevice"/> holds the same numbers as <paramref name="chosen"/>.</summary>
    public Tensor Read(ReadOnlySpan<int> chosen, Tensor onDevice, ulong seed) =>
        _resident?.index_select(0, onDevice) ?? ReadOnHost(chosen, seed).to(_device);

    private Tensor ReadOnHost(ReadOnlySpan<int> chosen, ulong seed)
    {
        var (channels, samples, _, _) = _examples.Shape;
        var batch = empty([chosen.Length, channels, samples], ScalarType.Float32);
        var values = MemoryMarshal.Cast<byte, float>(batch.bytes);
        for (var row = 0; row < chosen.Length; row++)
        {
            _examples.Read(chosen[row], values[(row * channels * samples)..], seed);
        }

        return batch;
    }
}
