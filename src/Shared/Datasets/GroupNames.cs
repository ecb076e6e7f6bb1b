using System.Globalization;

namespace EegSearch.Shared.Datasets;

/// <summary>Names of subjects, sessions and runs, in which <c>4</c> and <c>04</c> are the same.</summary>
public static class GroupNames
{
    /// <summary>The name where the data give none.</summary>
    public const string Only = "1";

    public static IComparer<string> Order { get; } = StringComparer.Create(CultureInfo.InvariantCulture, CompareOptions.NumericOrdering);

    public static string Normalize(string name)
    {
        var trimmed = name.Trim();
        return trimmed.Length > 0 && trimmed.All(char.IsAsciiDigit) ? trimmed.TrimStart('0').PadLeft(1, '0') : trimmed;
    }
}
