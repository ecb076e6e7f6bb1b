namespace EegSearch.Eeg.Formats.Arrays;

/// <summary>How <c>data prepare</c> marks its output as already filtered and cut.</summary>
internal static class PreparedArrays
{
    /// <summary>The name of the array that holds <see cref="Version"/>.</summary>
    public const string Key = "eegsearch_prepared";

    public const int Version = 1;
}
