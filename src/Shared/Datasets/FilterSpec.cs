using EegSearch.Shared.Documents;

namespace EegSearch.Shared.Datasets;

/// <summary>
/// What is done to a recording before it is cut, in this order: notches, Butterworth filter, resampling. In Hz.
/// </summary>
public sealed record FilterSpec
{
    public const int DefaultOrder = 4;
    private const int MaxOrder = 16;
    private const int MaxNotches = 32;
    private const double MinFrequency = 0.001;

    public IReadOnlyList<double> Notches { get; init; } = [];

    public double? Highpass { get; init; }

    public double? Lowpass { get; init; }

    public int Order { get; init; } = DefaultOrder;

    public double? Resample { get; init; }

    public bool IsEmpty => this is { Notches.Count: 0, Highpass: null, Lowpass: null, Resample: null };

    internal static FilterSpec Read(Block block)
    {
        var (lowpass, notch) = (block["lowpass"], block["notch"]);
        var filters = new FilterSpec
        {
            Highpass = Frequency(block["highpass"]),
            Lowpass = Frequency(lowpass),
            Order = block["filter_order"]?.Integer(1, MaxOrder) ?? DefaultOrder,
            Notches = [.. notch?.Items.Select(Frequency).OfType<double>() ?? []],
            Resample = Frequency(block["resample"]),
        };
        if (filters.Lowpass <= filters.Highpass)
        {
            block.Errors.Add(
                lowpass!.Place,
                $"'lowpass' ({filters.Lowpass} Hz) must be above 'highpass' ({filters.Highpass} Hz): "
                    + "the band between them is kept."
            );
        }

        if (filters.Notches.Count > MaxNotches)
        {
            block.Errors.Add(notch!.Place, $"'notch' takes at most {MaxNotches} frequencies.");
        }

        return filters;
    }

    private static double? Frequency(Field? field) => field?.Number(MinFrequency, DatasetSpec.MaxRate);
}
