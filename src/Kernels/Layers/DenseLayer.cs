using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using EegSearch.Kernels.Memory;
using EegSearch.Kernels.Primitives;
using EegSearch.Shared.Models.Layers;

namespace EegSearch.Kernels.Layers;

/// <summary>A dense layer over one or more inputs, as if they were joined.</summary>
internal sealed unsafe class DenseLayer : VectorLayer
{
    private readonly Tiles[] _inputs;
    private readonly int _units;
    private readonly long _features;
    private readonly float* _weights;
    private readonly float* _bias;

    public DenseLayer(Workspace workspace, Tiles[] inputs, PlacedLayer placed)
        : base(workspace, inputs[0], placed.Output.Size)
    {
        (_inputs, _units, _features) = (inputs, placed.Output.Planes, placed.Input.Size);
        _weights = Weights(placed);
        _bias = Weights(placed, "bias");
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Forward(Batch batch)
    {
        for (var index = 0; index < batch.Tiles * _units; index++)
        {
            Output[0][index] = Vector512.Create(_bias[index % _units]);
        }

        var weights = _weights;
        foreach (var input in _inputs)
        {
            MatrixProduct.Add(
                new(weights, _features, 1),
                new(input[0], 1, input.Size),
                new(Output[0], 1, _units),
                _units,
                (int)input.Size,
                batch.Tiles
            );
            weights += input.Size;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Backward(Batch batch)
    {
        for (var unit = 0; unit < _units; unit++)
        {
            GradientOf(_bias)[unit] += Vector512.Sum(VectorMath.Sum(Output[0] + unit, batch.Tiles, _units));
        }

        var slopes = new VectorMatrix(Output[0], 1, _units);
        var weights = _weights;
        foreach (var input in _inputs)
        {
            var values = new VectorMatrix(input[0], 1, input.Size);
            WeightGradient.Add(
                slopes,
                values,
                GradientOf(weights),
                _features,
                _units,
                (int)input.Size,
                batch.Tiles
            );
            if (NeedsInputGradient)
            {
                MatrixProduct.Set(
                    new(weights, 1, _features),
                    slopes,
                    values,
                    (int)input.Size,
                    _units,
                    batch.Tiles
                );
            }

            weights += input.Size;
        }
    }
}
