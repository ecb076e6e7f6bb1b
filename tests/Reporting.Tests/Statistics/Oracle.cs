using System.Text.Json;
using EegSearch.Tests;

namespace EegSearch.Reporting.Tests.Statistics;

/// <summary>The values that Oracles/statistics_oracle.py wrote.</summary>
internal static class Oracle
{
    private static readonly JsonElement _root = JsonElement.Parse(
        File.ReadAllText(
            Path.Combine(Repository.Root, "tests", "Reporting.Tests", "Oracles", "statistics.json")
        )
    );

    public static JsonElement Of(string name) => _root.GetProperty(name);

    public static double[][] Rows(this JsonElement rows) => [.. rows.EnumerateArray().Select(Numbers)];

    public static double[] Numbers(this JsonElement list) =>
        [.. list.EnumerateArray().Select(number => number.GetDouble())];

    public static double[] Numbers(this JsonElement owner, string name) => owner.GetProperty(name).Numbers();

    public static int[] Integers(this JsonElement owner, string name) =>
        Array.ConvertAll(owner.Numbers(name), number => (int)number);

    public static double Number(this JsonElement owner, string name) => owner.GetProperty(name).GetDouble();

    public static void AssertClose(double[] expected, double[] actual, double tolerance = 1e-9) =>
        Assert.Equal(expected, actual, (one, other) => Math.Abs(one - other) <= tolerance);
}
