namespace EegSearch.Eeg.Recordings;

/// <summary>Sampling rates, which files store to different numbers of digits.</summary>
internal static class Rates
{
    public const double Tolerance = 1e-6;

    public static bool Same(double left, double right) =>
        Math.Abs(left - right) <= Tolerance * Math.Max(left, right);
}
