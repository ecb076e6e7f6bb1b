using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;

namespace EegSearch.Shared.Datasets;

/// <summary>
/// One way of preparing a dataset's segments, beyond what the dataset itself says. A container holds each
/// version that its search's candidates read, so that all of them are compared on the same segments.
/// </summary>
/// <param name="Settings">Those of the <see cref="PreparationParameters"/> that are set.</param>
/// <param name="SubBand">One band of a model's filter bank.</param>
internal sealed record SignalVersion(Settings Settings, Band? SubBand = null)
{
    public const int MaxVersions = 100;

    // A sample's time is a rounded number, so a sample this close to an end, in samples, is on that end.
    private const double Tolerance = 1e-6;

    /// <summary>The segments as the dataset describes them.</summary>
    public static SignalVersion Plain { get; } = new(Settings.Empty);

    /// <summary>
    /// What a container calls it. A <c>band</c> and the same band of a filter bank are one version.
    /// </summary>
    public string Name =>
        $"{Settings.Without(PreparationParameters.Band.Name).ToJson()}{string.Join(' ', Bands)}";

    public IEnumerable<Band> Bands =>
        new[] { Settings.Get(PreparationParameters.Band), SubBand }.OfType<Band>();

    /// <summary>
    /// The versions that a candidate reads: one, or one for each band of its model's filter bank.
    /// </summary>
    public static IEnumerable<SignalVersion> Of(Settings candidate, IReadOnlyList<Band> bank)
    {
        var settings = new Settings(
            candidate.Entries.Where(entry =>
                PreparationParameters.All.Any(each => each.Name == entry.Name && each.Default != entry.Value)
            )
        );
        return bank.Count == 0 ? [new(settings)] : bank.Select(band => new SignalVersion(settings, band));
    }

    /// <summary>
    /// The samples of a baseline, counted from the sample at <paramref name="origin"/> seconds. As in MNE,
    /// both ends are included.
    /// </summary>
    public static (long First, long Last) SamplesOf(SegmentSpan baseline, double origin, double rate) =>
        (
            (long)Math.Ceiling(((baseline.Start - origin) * rate) - Tolerance),
            (long)Math.Floor(((baseline.End - origin) * rate) + Tolerance)
        );

    /// <summary>
    /// A segment's ends were rounded to samples, so a baseline within it may pass each end by up to one
    /// sample.
    /// </summary>
    public static bool LiesWithin(SegmentSpan baseline, double start, int samples, double rate) =>
        (baseline.Start - start) * rate > -1 && (baseline.End - start) * rate < samples + 1;

    /// <summary>
    /// Without a baseline that lies within the segments, since a transform can subtract that one.
    /// </summary>
    public SignalVersion For(double start, int samples, double rate) =>
        Settings.Get(PreparationParameters.Baseline) is { } baseline
        && LiesWithin(baseline, start, samples, rate)
            ? this with
            {
                Settings = Settings.Without(PreparationParameters.Baseline.Name),
            }
            : this;
}

/// <summary>A version that a container holds, with a hash of all its signals.</summary>
internal sealed record StoredVersion(string Name, string Hash);
