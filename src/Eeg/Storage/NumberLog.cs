using System.Runtime.InteropServices;

namespace EegSearch.Eeg.Storage;

/// <summary>A list of numbers that only grows, and is kept in scratch space so that its length costs no memory.</summary>
internal sealed class NumberLog<T>(ByteSource scratch)
    where T : unmanaged
{
    private const int PageLength = 1 << 13;

    private readonly List<T> _unwritten = [];

    // Two pages are held, since a reader may compare two places that lie apart.
    private (long First, T[] Values) _page = (-1, []);
    private (long First, T[] Values) _previousPage = (-1, []);

    public long Count { get; private set; }

    public T this[long index]
    {
        get
        {
            var first = index / PageLength * PageLength;
            if (_page.First != first)
            {
                (_page, _previousPage) = (_previousPage.First == first ? _previousPage : Load(first), _page);
            }

            return _page.Values[index - first];
        }
    }

    public void Add(T value)
    {
        _unwritten.Add(value);
        Count++;
        if (_unwritten.Count == PageLength)
        {
            Flush();
        }
    }

    /// <summary>Writes out what has been added, and returns the bytes of all numbers.</summary>
    public ByteSource Flush()
    {
        scratch.Append(MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(_unwritten)));
        _unwritten.Clear();
        return scratch;
    }

    private (long, T[]) Load(long first)
    {
        var values = new T[Math.Min(PageLength, Count - first)];
        var bytes = MemoryMarshal.AsBytes(values.AsSpan());
        Flush().Read(first * (bytes.Length / values.Length), bytes);
        return (first, values);
    }
}
