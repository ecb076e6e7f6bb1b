using System.Text.Json;

namespace EegSearch.Shared.Input;

/// <summary>How users spell the members of an enumeration: <c>BestLoss</c> is <c>best-loss</c>.</summary>
public static class Names
{
    public static string Of<T>(T member)
        where T : struct, Enum => JsonNamingPolicy.KebabCaseLower.ConvertName(member.ToString());

    public static IReadOnlyList<string> All<T>()
        where T : struct, Enum => [.. Enum.GetValues<T>().Select(Of)];

    /// <summary>The member with this name, in any letter case and with dashes or underscores.</summary>
    public static T? Find<T>(string name)
        where T : struct, Enum =>
        Array.FindIndex(Spelled<T>.Names, known => Match(known, name)) is >= 0 and var index
            ? Spelled<T>.Members[index]
            : null;

    public static bool Match(string known, string given) =>
        known.Equals(given.Trim().Replace('_', '-'), StringComparison.OrdinalIgnoreCase);

    private static class Spelled<T>
        where T : struct, Enum
    {
        public static readonly T[] Members = Enum.GetValues<T>();
        public static readonly string[] Names = [.. Members.Select(Of)];
    }
}
