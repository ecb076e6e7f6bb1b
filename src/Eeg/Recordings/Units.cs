namespace EegSearch.Eeg.Recordings;

/// <summary>Units as files spell them.</summary>
internal static class Units
{
    public const double MicrovoltsInVolt = 1e6;

    /// <summary>The size of a unit in microvolts, or null if the unit is not a voltage.</summary>
    public static double? Microvolts(string? unit) =>
        unit?.Trim().ToLowerInvariant() switch
        {
            "v" or "volt" or "volts" => MicrovoltsInVolt,
            "mv" or "millivolt" or "millivolts" => 1e3,

            // The micro sign, the Greek letter, and what each becomes in Shift JIS, code page 437 or doubly
            // encoded UTF-8.
            "µv" or "μv" or "ƒêv" or "æv" or "âµv" or "î¼v" or "\uFFFDv" => 1,
            "uv" or "uvolt" or "microv" or "microvolt" or "microvolts" => 1,
            "nv" or "nanovolt" or "nanovolts" => 1e-3,
            _ => null,
        };

    /// <summary>Whether a unit is given, and is not a voltage.</summary>
    public static bool IsOther(string unit) =>
        Microvolts(unit) is null
        && unit.Trim().ToLowerInvariant()
            is not ("" or "n/a" or "na" or "-" or "?" or "a.u." or "au" or "none");
}
