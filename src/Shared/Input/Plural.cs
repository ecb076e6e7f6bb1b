namespace EegSearch.Shared.Input;

public static class Plural
{
    /// <summary>"1 trial" or "1,200 trials".</summary>
    public static string Count(long count, string noun) =>
        $"{count:N0} {noun}{(count == 1 ? string.Empty : "s")}";
}
