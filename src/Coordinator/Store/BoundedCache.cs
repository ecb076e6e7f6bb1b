using Microsoft.Extensions.Caching.Memory;

namespace EegSearch.Coordinator.Store;

/// <summary>
/// A size-limited cache for values that never change. An evicted value is read from the store again.
/// </summary>
internal sealed class BoundedCache<TKey, TValue>(long capacity, Func<TValue, long> size) : IDisposable
    where TKey : notnull
    where TValue : class
{
    private readonly MemoryCache _values = new(
        new MemoryCacheOptions { SizeLimit = capacity, CompactionPercentage = 0.25 }
    );

    public async ValueTask<TValue> GetAsync(TKey key, Func<Task<TValue>> load) =>
        Find(key) ?? Set(key, await load());

    public TValue? Find(TKey key) => _values.Get<TValue>(key);

    public TValue Set(TKey key, TValue value) =>
        _values.Set(
            key,
            value,
            new MemoryCacheEntryOptions { Size = size(value), SlidingExpiration = TimeSpan.FromMinutes(30) }
        );

    public void Dispose() => _values.Dispose();
}
