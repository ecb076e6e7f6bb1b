using System.Numerics.Tensors;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Models;
using EegSearch.Shared.Signals;

namespace EegSearch.Training.Classical.Features;

/// <summary>Zero-phase Butterworth band-passes, applied to one example at a time so that none sees another.</summary>
internal sealed class FilterBank(IReadOnlyList<Band> bands, SignalShape shape)
{
    private readonly ZeroPhaseFilter[] _filters =
    [
        .. bands.Select(band => new ZeroPhaseFilter(band.Design(shape.Rate))),
    ];
    private readonly float[] _filtered = new float[shape.Channels * shape.Samples];
    private readonly double[] _centred = new double[shape.Channels * shape.Samples];

    public int Bands => _filters.Length;

    public SignalShape Shape => shape;

    /// <summary>One band of the example, with each channel's mean taken away. It is valid until the next call.</summary>
    public ReadOnlySpan<double> Pass(int band, ReadOnlySpan<float> example)
    {
        example.CopyTo(_filtered);
        _filters[band].Apply(_filtered, shape.Samples);
        TensorPrimitives.ConvertChecked<float, double>(_filtered, _centred);
        for (var channel = 0; channel < shape.Channels; channel++)
        {
            var row = _centred.AsSpan(channel * shape.Samples, shape.Samples);
            TensorPrimitives.Subtract(row, TensorPrimitives.Sum<double>(row) / row.Length, row);
        }

        return _centred;
    }
}
