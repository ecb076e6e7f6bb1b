namespace EegSearch.Kernels.Memory;

/// <summary>
/// A batch's values between two layers. A tile is sixteen examples, one in each lane of a vector, so every layer is
/// scalar code on vectors and no example ever meets another outside a norm. The backward pass overwrites values with
/// their gradients.
/// </summary>
internal sealed unsafe class Tiles(Workspace workspace, long size)
{
    private Lanes* _values;
    private int _capacity;

    /// <summary>Vectors in a tile.</summary>
    public long Size => size;

    public Lanes* this[int tile] => _values + (tile * size);

    /// <summary>Grows the buffer if needed, without keeping its contents.</summary>
    public void Reserve(int tiles)
    {
        if (tiles > _capacity)
        {
            _values = workspace.Replace(_values, tiles * size);
            _capacity = tiles;
        }
    }
}
