using CsCheck;

namespace EegSearch.Tests;

internal static class Seeded
{
    /// <summary>
    /// The same cases on every run. CsCheck's own seed fixes only the first case, which would make a property that holds
    /// with high probability fail now and then.
    /// </summary>
    public static IEnumerable<T> Cases<T>(this Gen<T> generator, int count)
    {
        var random = new PCG(1, 1);
        return [.. Enumerable.Range(0, count).Select(_ => generator.Generate(random, null, out var _))];
    }
}
