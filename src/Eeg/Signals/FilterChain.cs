using EegSearch.Eeg.Recordings;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;
using EegSearch.Shared.Models;
using EegSearch.Shared.Signals;

namespace EegSearch.Eeg.Signals;

/// <summary>A dataset's filters, a version's bands and the resampling, designed for one sampling rate.</summary>
internal sealed class FilterChain
{
    private const int MaxUpsampling = 64;

    private readonly List<ZeroPhaseFilter> _filters = [];
    private readonly Resampler? _resampler;

    public FilterChain(FilterSpec spec, double rate, string path, params IEnumerable<Band> bands)
    {
        SourceRate = rate;
        Rate = spec.Resample ?? rate;
        _filters.AddRange(
            spec.Notches.Select(notch => new ZeroPhaseFilter([Section.Notch(Fraction("notch", notch))]))
        );
        var sections = (spec.Highpass, spec.Lowpass) switch
        {
            ({ } low, { } high) => Butterworth.Bandpass(
                spec.Order,
                Fraction("highpass", low),
                Fraction("lowpass", high)
            ),
            ({ } low, null) => Butterworth.Highpass(spec.Order, Fraction("highpass", low)),
            (null, { } high) => Butterworth.Lowpass(spec.Order, Fraction("lowpass", high)),
            _ => null,
        };
        if (sections is not null)
        {
            _filters.Add(new ZeroPhaseFilter(sections));
        }

        // A new recording may have a lower rate than the one for which a band was chosen.
        _filters.AddRange(
            bands.Select(band => new ZeroPhaseFilter(
                (band with { Low = Fraction("band", band.Low) * rate }).Design(rate)
            ))
        );
        if (spec.Highpass >= Rate / 2)
        {
            throw new InputException(
                path,
                $"Resampling to {Rate} Hz keeps nothing above 'highpass' ({spec.Highpass} Hz)."
            );
        }

        if (!Rates.Same(Rate, rate))
        {
            _resampler = (Rate <= MaxUpsampling * rate ? Resampler.Between(rate, Rate) : null)
                ?? throw new InputException(
                    path,
                    $"The file's {rate} Hz cannot be resampled to {Rate} Hz. Choose a nearer or rounder rate."
                );
        }

        double Fraction(string key, double frequency) =>
            frequency < rate / 2
                ? frequency / rate
                : throw new InputException(
                    path,
                    $"'{key}' is {frequency} Hz, and must be below {rate / 2} Hz, half of the file's sampling rate."
                );
    }

    public double SourceRate { get; }

    public double Rate { get; }

    public bool IsEmpty => _filters.Count == 0 && _resampler is null;

    /// <summary>
    /// Resampling makes this many output samples from every <see cref="Down"/> input samples.
    /// </summary>
    public int Up => _resampler?.Up ?? 1;

    public int Down => _resampler?.Down ?? 1;

    /// <summary>How many input samples on each side an output depends on.</summary>
    public double Memory => _filters.Sum(filter => filter.Memory) + (_resampler?.Memory ?? 0);

    /// <summary>How many outputs lie before this many inputs.</summary>
    public long Count(long inputs) => _resampler?.Count(inputs) ?? inputs;

    /// <summary>
    /// Filters rows in place, and writes each row's output samples from <paramref name="first"/> on.
    /// </summary>
    public void Apply(Span<float> rows, int length, long first, Span<float> output)
    {
        foreach (var filter in _filters)
        {
            filter.Apply(rows, length);
        }

        var count = rows.Length / length;
        var taken = output.Length / count;
        for (var index = 0; index < count; index++)
        {
            var row = rows.Slice(index * length, length);
            if (_resampler is null)
            {
                row.Slice((int)first, taken).CopyTo(output[(index * taken)..]);
            }
            else
            {
                _resampler.Apply(row, first, output.Slice(index * taken, taken));
            }
        }
    }
}
