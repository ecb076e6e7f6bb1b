using System.Runtime.InteropServices;
using EegSearch.Eeg.Formats.Arrays;
using EegSearch.Eeg.Storage;
using EegSearch.Eeg.Validation;
using EegSearch.Shared.Input;
using PureHDF;
using PureHDF.Selections;
using PureHDF.VOL.Native;

namespace EegSearch.Eeg.Formats.Matlab;

/// <summary>
/// MAT-files of version 7.3, which are HDF5 with the axes reversed. Arrays are copied to scratch space in
/// slabs.
/// </summary>
internal sealed class Mat73Parser(NativeFile root, OpenFiles files)
{
    private const int SlabBytes = 32 << 20;

    private readonly CellIndex _cells = new(root);
    private int _values;

    public static Dictionary<string, Variable> ReadVariables(OpenFiles files)
    {
        try
        {
            using var root = H5File.Open(
                new BufferedStream(files.Main.StreamAt(0), 1 << 12),
                leaveOpen: true
            );
            return new Mat73Parser(root, files).ReadFields(root, 0);
        }
        catch (Exception error) when (error is not (InputException or IOException) or EndOfStreamException)
        {
            // PureHDF has no exception type of its own.
            var cause = error.Message.Split('\n')[0].Trim().TrimEnd('.');
            throw new InputException(
                files.Path,
                $"The file cannot be read as HDF5 ({cause}). If it is whole, save it with -v7."
            );
        }
    }

    private static string? ClassOf(IH5Object value) =>
        value.AttributeExists("MATLAB_class") ? value.Attribute("MATLAB_class").Read<string>() : null;

    private Dictionary<string, Variable> ReadFields(IH5Group group, int depth) =>
        group
            .Children()
            .Where(child => !child.Name.StartsWith('#'))
            .ToDictionary(
                child => child.Name,
                child => MatFile.IgnoredFields.Contains(child.Name) ? MatFile.Skipped : Read(child, depth + 1)
            );

    private Variable Read(IH5Object value, int depth)
    {
        // References can form a cycle, or point to the same cell many times.
        Limits.Check(files.Path, depth, Limits.MaxNesting, "levels of cells and structs");
        Limits.Check(files.Path, ++_values, Math.Min(Limits.MaxElements, files.Main.Length / 8), "values");
        return value switch
        {
            IH5Group group when !group.AttributeExists("MATLAB_sparse") => ReadStruct(group, depth),
            IH5Dataset dataset when dataset.AttributeExists("MATLAB_empty") => new CellVariable([]),
            IH5Dataset dataset when !dataset.AttributeExists("MATLAB_object_decode") => ReadDataset(
                dataset,
                depth
            ),
            _ => MatFile.Opaque,
        };
    }

    // In an array of structs each field is a list of references, with no class of its own.
    private StructVariable ReadStruct(IH5Group group, int depth)
    {
        var fields = ReadFields(group, depth);
        var isArray = group
            .Children()
            .Any(child =>
                child is IH5Dataset { Type.Class: H5DataTypeClass.Reference } && ClassOf(child) is null
            );
        if (!isArray)
        {
            return new StructVariable([fields]);
        }

        var count = fields
            .Values.OfType<CellVariable>()
            .Select(column => column.Cells.Count)
            .DefaultIfEmpty()
            .Max();
        return new StructVariable([
            .. Enumerable
                .Range(0, count)
                .Select(index =>
                    fields.ToDictionary(
                        field => field.Key,
                        field =>
                            (field.Value as CellVariable)?.Cells.ElementAtOrDefault(index) ?? MatFile.Skipped
                    )
                ),
        ]);
    }

    private Variable ReadDataset(IH5Dataset dataset, int depth)
    {
        var dimensions = dataset.Space.Dimensions;
        var count = dimensions.Aggregate(1.0, (product, length) => product * length);
        var maxBytes = Math.Min(files.Main.Length * Limits.MaxCompressionRatio, Limits.MaxUnpackedBytes);
        Limits.Check(
            files.Path,
            files.Scratch.Length + (count * dataset.Type.Size),
            maxBytes,
            "bytes when unpacked"
        );
        if (count == 0)
        {
            return new CellVariable([]);
        }

        if (dataset.Type.Class == H5DataTypeClass.Reference)
        {
            Limits.Check(files.Path, count, Limits.MaxElements, "cells");
            return new CellVariable([
                .. dataset
                    .Read<NativeObjectReference1[]>()
                    .Select(cell => Read(_cells.Follow(cell), depth + 1)),
            ]);
        }

        var start = files.Scratch.Length;
        NumberKind? kind = dataset.Type.Class switch
        {
            H5DataTypeClass.FloatingPoint => NumberKind.Float,
            H5DataTypeClass.FixedPoint => dataset.Type.FixedPoint.IsSigned
                ? NumberKind.Signed
                : NumberKind.Unsigned,
            _ => null,
        };
        Action<IH5Dataset>? copy = dataset.Type.Size switch
        {
            1 => Copy<byte>,
            2 => Copy<ushort>,
            4 => Copy<uint>,
            8 => Copy<ulong>,
            _ => null,
        };
        if (kind is null || copy is null)
        {
            return new UnreadVariable("neither plain numbers nor text");
        }

        copy(dataset);
        long[] shape = [.. dimensions.Reverse().Select(length => (long)length)];
        var array = StoredArray.Packed(
            files.Scratch,
            start,
            new NumberType(kind.Value, dataset.Type.Size),
            shape,
            columnMajor: true
        );
        return ClassOf(dataset) == "char"
            ? MatFile.Lines(
                string.Concat(array.ToDoubles().Select(code => (char)code)),
                shape.FirstOrDefault()
            )
            : new NumberVariable(array);
    }

    private void Copy<T>(IH5Dataset dataset)
        where T : unmanaged
    {
        var dimensions = dataset.Space.Dimensions;
        var rowBytes = dimensions
            .Skip(1)
            .Aggregate((ulong)dataset.Type.Size, (size, length) => size * length);
        if (dimensions.Length == 0 || rowBytes * dimensions[0] <= SlabBytes)
        {
            files.Scratch.Append(MemoryMarshal.AsBytes(dataset.Read<T[]>().AsSpan()));
            return;
        }

        // Whole chunks are read at a time, so that no chunk is unpacked twice.
        Limits.Check(files.Path, rowBytes, Limits.MaxPieceBytes, "bytes in one row of an array");
        var chunk = dataset.Layout.Class == H5DataLayoutClass.Chunked ? dataset.Layout.Chunks[0] : 1;
        var step =
            chunk * rowBytes <= Limits.MaxPieceBytes ? Math.Max(1, SlabBytes / rowBytes / chunk) * chunk : 1;
        for (ulong row = 0; row < dimensions[0]; row += step)
        {
            var slab = new HyperslabSelection(
                dimensions.Length,
                [row, .. new ulong[dimensions.Length - 1]],
                [Math.Min(step, dimensions[0] - row), .. dimensions[1..]]
            );
            files.Scratch.Append(MemoryMarshal.AsBytes(dataset.Read<T[]>(slab).AsSpan()));
        }
    }
}
