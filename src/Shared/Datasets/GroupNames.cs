namespace EegSearch.Shared.Datasets;

/// <summary>Names of subjects, sessions and runs, in which <c>4</c> and <c>04</c> are the same.</summary>
public static class GroupNames
{
    /// <summary>The name where the data give none.</summary>
    public const string Only = "1";

    /// <summary>S2 before S10. The framework's numeric ordering needs culture data, which we run without.</summary>
    public static IComparer<string> Order { get; } = Comparer<string>.Create(Compare);

    public static string Normalize(string name)
    {
        var trimmed = name.Trim();
        return trimmed.Length > 0 && trimmed.All(char.IsAsciiDigit)
            ? trimmed.TrimStart('0').PadLeft(1, '0')
            : trimmed;
    }

    private static int Compare(string left, string right)
    {
        ReadOnlySpan<char> first = left,
            second = right;
        while (!first.IsEmpty && !second.IsEmpty)
        {
            var (firstDigits, secondDigits) = (LeadingDigits(first), LeadingDigits(second));
            var numbers = firstDigits > 0 && secondDigits > 0;
            var order = numbers
                ? CompareNumbers(first[..firstDigits], second[..secondDigits])
                : first[0].CompareTo(second[0]);
            if (order != 0)
            {
                return order;
            }

            first = first[(numbers ? firstDigits : 1)..];
            second = second[(numbers ? secondDigits : 1)..];
        }

        return first.Length != second.Length
            ? first.Length - second.Length
            : string.CompareOrdinal(left, right);
    }

    private static int LeadingDigits(ReadOnlySpan<char> text) =>
        text.IndexOfAnyExceptInRange('0', '9') is >= 0 and var end ? end : text.Length;

    private static int CompareNumbers(ReadOnlySpan<char> left, ReadOnlySpan<char> right)
    {
        left = left.TrimStart('0');
        right = right.TrimStart('0');
        return left.Length != right.Length ? left.Length - right.Length : left.SequenceCompareTo(right);
    }
}
