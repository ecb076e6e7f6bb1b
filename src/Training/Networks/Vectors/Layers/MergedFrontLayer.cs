using System.Runtime.CompilerServices;
using EegSearch.Training.Networks.Vectors.Filters;
using EegSearch.Training.Networks.Vectors.Kernels;

namespace EegSearch.Training.Networks.Vectors.Layers;

/// <summary>
/// A <see cref="MergedFront"/>. While kernels are merged the lanes hold taps, and the temporal bias is one more tap.
/// </summary>
internal sealed unsafe class MergedFrontLayer : VectorLayer
{
    private readonly FullFilter _filter;
    private readonly int _channels;
    private readonly int _temporalFilters;
    private readonly int _filters;
    private readonly int _taps;
    private readonly int _vectors;
    private readonly int _row;
    private readonly float* _temporal;
    private readonly float* _temporalBias;
    private readonly float* _spatial;
    private readonly float* _padded;
    private readonly float* _merged;
    private readonly float* _bias;

    public MergedFrontLayer(Workspace workspace, Tiles input, MergedFront front)
        : base(workspace, input, front.Spatial.Output.Size)
    {
        var steps = FilterShape.Of(front.Temporal, turned: false).Steps;
        (_channels, _temporalFilters, _filters) = (
            front.Temporal.Input.Height,
            front.Temporal.Output.Planes,
            front.Spatial.Output.Planes
        );
        (_taps, _vectors) = (steps.Taps, Workspace.VectorsFor(steps.Taps + 1));
        _row = _vectors * Lanes.Count;
        _filter = new FullFilter(
            new FilterShape(_channels, _filters, new Reach(1, 1, 1, 0), steps),
            _row,
            workspace
        );
        _temporal = Weights(front.Temporal);
        _temporalBias = Weights(front.Temporal, "bias");
        _spatial = Weights(front.Spatial);
        _padded = workspace.Floats((long)_temporalFilters * _row);
        _merged = workspace.Floats((long)_filters * _channels * _row);
        _bias = workspace.Floats(_filters);
    }

    private Grid Padded => new((Lanes*)_padded, _vectors, 1);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Prepare()
    {
        for (var filter = 0; filter < _temporalFilters; filter++)
        {
            new Span<float>(_temporal + (filter * _taps), _taps).CopyTo(
                new Span<float>(_padded + (filter * _row), _taps)
            );
            _padded[(filter * _row) + _taps] = _temporalBias[filter];
        }

        for (var filter = 0; filter < _filters; filter++)
        {
            Mix.Set(
                Spatial(filter).Transposed,
                Padded,
                Merged(filter),
                _channels,
                _temporalFilters,
                _vectors
            );
            _bias[filter] = 0;
            for (var channel = 0; channel < _channels; channel++)
            {
                _bias[filter] += ((float*)Merged(filter).Start)[(channel * _row) + _taps];
            }
        }

        _filter.Load(_merged);
    }

    public override void Forward(Batch batch) => _filter.Apply(Input, Output, batch.Tiles, _bias);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Backward(Batch batch)
    {
        // The merged kernels and bias are made again for the next pass, so their gradients can take their place.
        new Span<float>(_bias, _filters).Clear();
        _filter.Differentiate(Input, Output, batch.Tiles, _merged, _bias);
        var temporal = new Grid(Workspace.Scratch((long)_temporalFilters * _vectors), _vectors, 1);
        Run.Clear(temporal.Start, (long)_temporalFilters * _vectors);
        for (var filter = 0; filter < _filters; filter++)
        {
            for (var channel = 0; channel < _channels; channel++)
            {
                ((float*)Merged(filter).Start)[(channel * _row) + _taps] = _bias[filter];
            }

            Correlate.Add(
                Padded,
                Merged(filter),
                GradientOf(Spatial(filter).Start),
                _channels,
                _temporalFilters,
                _channels,
                _vectors
            );
            Mix.Add(Spatial(filter), Merged(filter), temporal, _temporalFilters, _channels, _vectors);
        }

        for (var filter = 0; filter < _temporalFilters; filter++)
        {
            var own = (float*)temporal.Start + (filter * _row);
            new Span<float>(own, _taps).CopyTo(
                new Span<float>(GradientOf(_temporal) + (filter * _taps), _taps)
            );
            GradientOf(_temporalBias)[filter] = own[_taps];
        }
    }

    private Factors Spatial(long filter) =>
        new(_spatial + (filter * _temporalFilters * _channels), _channels, 1);

    private Grid Merged(long filter) => new((Lanes*)_merged + (filter * _channels * _vectors), _vectors, 1);
}
