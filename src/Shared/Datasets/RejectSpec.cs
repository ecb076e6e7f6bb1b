using EegSearch.Shared.Documents;

namespace EegSearch.Shared.Datasets;

/// <summary>Which segments are dropped as artefacts.</summary>
public sealed record RejectSpec
{
    private const double DefaultDeviations = 3;
    private const double MaxDeviations = 20;

    /// <summary>Those that the recording marks as bad.</summary>
    public bool Flagged { get; init; }

    /// <summary>Those whose mean absolute value is more than this many standard deviations above their subject's mean.</summary>
    public double? Outliers { get; init; }

    /// <summary>Those in which some channel spans more than this many microvolts.</summary>
    public double? PeakToPeak { get; init; }

    /// <summary>
    /// A recording's channels are set to zero if their size is more than this many standard deviations above
    /// its channels' mean.
    /// </summary>
    internal double? Channels { get; init; }

    /// <summary>
    /// A block of keys, or for short <c>flagged</c>, <c>outliers</c>, <c>channels</c>, a number of deviations, or a list of these.
    /// </summary>
    internal static RejectSpec? Read(Field field)
    {
        if (field.Node is MappingNode)
        {
            return field.Block(block => new RejectSpec
            {
                Flagged = block["flagged"]?.Flag() ?? false,
                Outliers = block["outliers"]?.Number(0.1, MaxDeviations),
                PeakToPeak = block["peak_to_peak"]?.Positive(),
                Channels = block["channels"]?.Number(0.1, MaxDeviations),
            });
        }

        var reject = new RejectSpec();
        foreach (var item in field.Items)
        {
            if (item.Node is ScalarNode { Number: > MaxDeviations and var number })
            {
                field.Errors.Add(
                    item.Place,
                    $"'reject: {number}' would count standard deviations. For microvolts write 'reject: {{peak_to_peak: "
                        + $"{number}}}'."
                );
            }
            else if (item.Node is ScalarNode { Number: not null })
            {
                reject = reject with { Outliers = item.Number(0.1, MaxDeviations) };
            }
            else if (item.Node is not ScalarNode { Flag: false })
            {
                reject = item.Choice(["flagged", "outliers", "channels", "none"]) switch
                {
                    "flagged" => reject with { Flagged = true },
                    "outliers" => reject with { Outliers = DefaultDeviations },
                    "channels" => reject with { Channels = DefaultDeviations },
                    _ => reject,
                };
            }
        }

        return reject;
    }
}
