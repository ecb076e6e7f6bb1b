namespace EegSearch.Eeg.Recordings;

internal enum ChannelKind
{
    Eeg,

    /// <summary>Holds event codes.</summary>
    Status,

    /// <summary>EOG, ECG, EMG, respiration and the like.</summary>
    Other,
}

/// <summary>One signal of a recording.</summary>
internal sealed record Channel(string Name, ChannelKind Kind)
{
    /// <summary>
    /// The channel's rate, if that differs from the recording's. Such a channel cannot be read.
    /// </summary>
    public double? OtherRate { get; init; }

    /// <summary>Marked as bad by whoever made the file.</summary>
    public bool Bad { get; init; }

    /// <summary>Why a dataset does not take it by default. Null for EEG at the recording's rate.</summary>
    public string? WhyLeftOut
    {
        get =>
            Kind == ChannelKind.Status ? "event codes"
            : Kind == ChannelKind.Other ? field ?? ChannelRoles.Of(Name) ?? "not EEG, as the file says"
            : OtherRate is { } rate ? $"sampled at {rate:0.###} Hz"
            : null;
        init;
    }

    /// <summary>Whether it records the eyes, by its name or by the type that the file gives it.</summary>
    public bool IsEog
    {
        get => field || ChannelRoles.IsEog(Name);
        init;
    }

    /// <summary>
    /// A channel whose kind is judged from its name and, where the file gives one, its unit.
    /// </summary>
    public static Channel Named(string name, string unit = "") =>
        new(
            name,
            ChannelRoles.IsStatus(name) ? ChannelKind.Status
                : ChannelRoles.Of(name) is not null || Units.IsOther(unit) ? ChannelKind.Other
                : ChannelKind.Eeg
        );

    /// <summary>
    /// A channel for which the file may state a type. Many writers call everything EEG, so the name still
    /// counts.
    /// </summary>
    public static Channel Typed(string name, string type) =>
        type.Trim().ToUpperInvariant() switch
        {
            "" or "N/A" or "EEG" or "ECOG" or "SEEG" or "DBS" => Named(name),
            "TRIG" or "STIM" => new Channel(name, ChannelKind.Status),
            "EOG" or "HEOG" or "VEOG" => new Channel(name, ChannelKind.Other) { IsEog = true },
            _ => new Channel(name, ChannelKind.Other),
        };

    public Channel AsOther(string reason) => this with { Kind = ChannelKind.Other, WhyLeftOut = reason };

    public static IReadOnlyList<Channel> Numbered(int count) =>
        [.. Enumerable.Range(1, count).Select(number => new Channel($"E{number}", ChannelKind.Eeg))];

    /// <summary>
    /// Numbers repeated names from 0, as MNE does, and names unnamed channels by their position.
    /// </summary>
    public static IReadOnlyList<Channel> Disambiguate(IReadOnlyList<Channel> channels)
    {
        var named = channels
            .Select(
                (channel, index) =>
                    channel.Name.Length > 0 ? channel : channel with { Name = $"E{index + 1}" }
            )
            .ToList();
        var counts = named.CountBy(channel => channel.Name).ToDictionary();
        var next = new Dictionary<string, int>();
        for (var index = 0; index < named.Count; index++)
        {
            var name = named[index].Name;
            if (counts[name] > 1)
            {
                var number = next.GetValueOrDefault(name);
                while (!counts.TryAdd($"{name}-{number}", 1))
                {
                    number++;
                }

                next[name] = number + 1;
                named[index] = named[index] with { Name = $"{name}-{number}" };
            }
        }

        return named;
    }
}
