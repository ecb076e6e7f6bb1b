using System.Text.RegularExpressions;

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
internal sealed partial record Channel(string Name, ChannelKind Kind)
{
    /// <summary>
    /// The channel's rate, if that differs from the recording's. Such a channel cannot be read.
    /// </summary>
    public double? OtherRate { get; init; }

    /// <summary>Marked as bad by whoever made the file.</summary>
    public bool Bad { get; init; }

    /// <summary>Whether it records the eyes, by its name or by the type that the file gives it.</summary>
    public bool IsEog
    {
        get => field || EogName().IsMatch(Name);
        init;
    }

    /// <summary>
    /// A channel whose kind is judged from its name and, where the file gives one, its unit.
    /// </summary>
    public static Channel Named(string name, string unit = "") =>
        new(
            name,
            StatusName().IsMatch(name) ? ChannelKind.Status
                : OtherName().IsMatch(name) || Units.IsOther(unit) ? ChannelKind.Other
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

    [GeneratedRegex(
        @"^(status|trig(ger)?s?|sti ?[0-9]+|stim(ulus)?|mark(er)?s?|mk|events?|event marker)[. ]*$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex StatusName();

    [GeneratedRegex(@"eog|^(eeg )?(loc|roc|heo|veo)\b", RegexOptions.IgnoreCase)]
    private static partial Regex EogName();

    [GeneratedRegex(
        @"eog|ecg|ekg|emg|^(eeg )?(loc|roc)\b|^(resp|temp|sao2|spo2|pulse|pleth|gsr|eda|erg|exg|aux|acc(el[a-z]*)?|gyro[a-z]*"
            + @"|photic|light|sound|misc|bio|ppg|counter|battery|event|pol)(?![a-z])|^(respiration|temperature|acc_?[xyz])",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex OtherName();
}
