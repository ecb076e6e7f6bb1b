using System.Text.RegularExpressions;

namespace EegSearch.Eeg.Recordings;

/// <summary>Tells from its name what a channel holds, if it is not EEG.</summary>
internal static partial class ChannelRoles
{
    private const string Bands = "delta|theta|alpha|beta|gamma";

    private static readonly (string Group, string Role)[] _roles =
    [
        ("eyes", "EOG"),
        ("body", "a signal of the body"),
        ("counter", "a counter"),
        ("clock", "a clock"),
        ("quality", "signal quality or battery"),
        ("motion", "motion"),
        ("power", "band power or a derived measure"),
        ("label", "a marker or label"),
        ("reference", "one reference against the other"),
        ("auxiliary", "an auxiliary input"),
    ];

    /// <summary>Null for a name that could be an electrode's.</summary>
    public static string? Of(string name) =>
        Role().Match(name.Trim()) is { Success: true } match
            ? _roles.First(role => match.Groups[role.Group].Success).Role
            : null;

    public static bool IsEog(string name) => Role().Match(name.Trim()).Groups["eyes"].Success;

    public static bool IsStatus(string name) => Status().IsMatch(name);

    // Emotiv puts "EEG." before its counters and markers too. BioSemi's EXG1 is an extra input, and OpenBCI's
    // "EXG Channel 1" is EEG.
    [GeneratedRegex(
        @"^(eeg\.)?((?<eyes>.*eog|(eeg )?(loc|roc|heo|veo)\b)"
            + "|(?<body>.*(ecg|ekg|emg)|respiration|temperature|(resp|temp|sao2|spo2|pulse|pleth|gsr|eda|erg|ppg|bio|ibi|heart|optics)(?![a-z]))"
            + "|(?<counter>(counter|interpolated|(sample|package|packet)[ _]?(index|num(ber)?|id|count(er)?))(?![a-z]))"
            + "|(?<clock>.*time[ _]?stamp|(time|clock|lsl[ _]?time|unix[ _]?time)(?![a-z]))"
            + "|(?<quality>(raw_?)?cq(?![a-z])|eq[._]|hsi(?![a-z])|.*quality|headbandon|impedance|battery|validation)"
            + @"|(?<motion>mot\.|acc_?[xyz]|(acc(el[a-z]*)?|gyro[a-z]*|mag(net[a-z]*)?|quaternion)(?![a-z])|mag[xyz]$)"
            + $@"|(?<power>(pow|pm|fe|mc)\.|(low|high|mid)?[ _]?({Bands})(?![a-z])|.*[._ ]({Bands})$|(bursts|suppr|attention|meditation)$)"
            + "|(?<label>marker|(event|label|target|class|condition|stimulus|response|trial)s?(?![a-z]))"
            + "|(?<reference>(eeg )?(a2-a1|a1-a2|m2-m1|m1-m2)$)"
            + @"|(?<auxiliary>(aux|exg(?! channel)|photic|light|sound|misc|pol|analog|digital|not used|other)(?![a-z])|.*[ _]aux$))",
        RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture
    )]
    private static partial Regex Role();

    [GeneratedRegex(
        @"^(status|trig(ger)?s?|sti ?[0-9]+|stim(ulus)?|mark(er)?s?|mk|events?|event marker)[. ]*$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Status();
}
