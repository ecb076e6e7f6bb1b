using TorchSharp;
using static TorchSharp.torch;

namespace EegSearch.Training.Networks.Tensors;

/// <summary>
/// Holds the numbers that are passed to tensor operations. TorchSharp wraps a bare number in a <see cref="Scalar"/> that
/// the garbage collector can free in the middle of the call.
/// </summary>
internal sealed class Scalars : IDisposable
{
    private readonly Dictionary<double, Scalar> _held = [];

    public Scalar this[double number] =>
        _held.TryGetValue(number, out var scalar) ? scalar : _held[number] = number.ToScalar();

    public Tensor Add(Tensor left, Tensor right, double times = 1) => left.add(right, this[times]);

    /// <summary>Frees every scalar. This object can be used again afterwards.</summary>
    public void Dispose()
    {
        foreach (var scalar in _held.Values)
        {
            scalar.Dispose();
        }

        _held.Clear();
    }
}
