using System.Text.Json;
using EegSearch.Tests;

namespace EegSearch.Eeg.Tests.Oracles;

/// <summary>The expected values that make.py wrote.</summary>
internal static class Oracle
{
    public static List<T> Read<T>(string name) =>
        JsonSerializer.Deserialize<List<T>>(
            File.ReadAllText(Path.Combine(Repository.Root, "tests", "Eeg.Tests", "Oracles", name)),
            JsonSerializerOptions.Web
        )!;
}
