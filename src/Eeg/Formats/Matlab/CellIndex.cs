using System.Reflection;
using System.Runtime.CompilerServices;
using PureHDF;
using PureHDF.VOL.Native;

namespace EegSearch.Eeg.Formats.Matlab;

/// <summary>
/// Follows the references of a 7.3 file's cells. PureHDF 2.2 searches the whole file for each, which takes
/// minutes for a few thousand EEGLAB events, so MATLAB's group of cells is indexed by address once. PureHDF
/// keeps addresses internal, hence the reflection. This class can go when PureHDF caches its search.
/// </summary>
internal sealed class CellIndex(NativeFile root)
{
    private const string Cells = "#refs#";

    private static readonly PropertyInfo? _link = typeof(NativeObject).GetProperty(
        "Reference",
        BindingFlags.Instance | BindingFlags.NonPublic
    );

    private static readonly PropertyInfo? _address = _link?.PropertyType.GetProperty("Value");

    private Dictionary<ulong, IH5Object>? _byAddress;

    /// <summary>
    /// False if a newer PureHDF stores the address elsewhere. Each cell is then found by the slow search.
    /// </summary>
    public static bool IsAvailable => _address?.PropertyType == typeof(ulong);

    public IH5Object Follow(NativeObjectReference1 reference)
    {
        _byAddress ??=
            IsAvailable && root.LinkExists(Cells)
                ? root.Group(Cells)
                    .Children()
                    .OfType<NativeObject>()
                    .DistinctBy(AddressOf)
                    .ToDictionary(AddressOf, IH5Object (cell) => cell)
                : [];
        return _byAddress.GetValueOrDefault(Unsafe.BitCast<NativeObjectReference1, ulong>(reference))
            ?? root.Get(reference);
    }

    private static ulong AddressOf(NativeObject cell) => (ulong)_address!.GetValue(_link!.GetValue(cell))!;
}
