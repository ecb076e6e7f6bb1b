using EegSearch.Shared.Datasets;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;
using EegSearch.Training.Classical.Features;

namespace EegSearch.Training.Classical.Models;

/// <summary>A model that reads <see cref="BandCovariances"/>.</summary>
internal abstract class CovarianceModel : ClassicalModel
{
    public sealed override string? Problem(Settings settings, SignalShape example) =>
        base.Problem(settings, example)
        ?? CovarianceProblem(
            new BandCovariances(settings, example).Size,
            "Use fewer 'channels' or 'bands', or 'join_bands: false'."
        );

    // A mean takes about five decompositions of each covariance.
    public sealed override double Cost(Settings settings, SignalShape example)
    {
        var size = new BandCovariances(settings, example).Size;
        return (double)example.Channels * size * (example.Samples + (50.0 * size));
    }

    internal sealed override IReadOnlyList<Band> FilterBank(Settings settings) =>
        settings.Get(BandCovariances.Bands);

    protected sealed override Settings Unify(Settings settings) =>
        base.Unify(
            FilterBank(settings).Count > 1
                ? settings
                : settings.With(BandCovariances.JoinBands.Name, BandCovariances.JoinBands.Default)
        );
}
