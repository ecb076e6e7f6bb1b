namespace EegSearch.Eeg.Recordings;

/// <summary>Sampling rates, which files store to different numbers of digits.</summary>
internal static class Rates
{
    public const double Tolerance = 1e-6;

    /// <summary>Clocks of two devices, or of one on two days, differ by up to this share.</summary>
    private const double Drift = 1e-3;

    public static bool SameButForDrift(double left, double right) =>
        Math.Abs(left - right) <= Drift * Math.Max(left, right);

    public static bool Same(double left, double right) =>
        Math.Abs(left - right) <= Tolerance * Math.Max(left, right);
}
