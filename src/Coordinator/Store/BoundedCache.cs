using Microsoft.Extensions.Caching.Memory;

namespace EegSearch.Coordinator.Store;

/// <summary>Holds values that never change and can be read again, so that a coordinator keeps no state that matters.</summary>
internal sealed class BoundedCache<TKey, TValue>(long capacity, Func<TValue, long> size) : IDisposable
    where TKey : notnull
    where TValue : class
{
    private readonly MemoryCache _values = new(
        new MemoryCacheOptions { SizeLimit = capacity, CompactionPercentage = 0.25 }
    );

    public async ValueTask<TValue> GetAsync(TKey key, Func<Task<TValue>> load) =>
        _values.Get<TValue>(key) ?? Set(key, await load());

    public TValue Set(TKey key, TValue value) =>
        _values.Set(
            key,
            value,
            new MemoryCacheEntryOptions { Size = size(value), SlidingExpiration = TimeSpan.FromMinutes(30) }
        );

    public void Dispose() => _values.Dispose();
}
