using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace EegSearch.Eeg.Storage;

internal enum NumberKind
{
    Signed,
    Unsigned,
    Float,
}

/// <summary>What turns a stored number into a value: <c>number * Gain + Offset</c>.</summary>
internal readonly record struct Calibration(double Gain, double Offset = 0)
{
    public static Calibration None => new(1);

    /// <summary>The line through two stored numbers and their values, and then a change of unit.</summary>
    public static Calibration Between(
        double digitalMin,
        double digitalMax,
        double physicalMin,
        double physicalMax,
        double unit
    )
    {
        var gain = (physicalMax - physicalMin) / (digitalMax - digitalMin);
        return new Calibration(gain * unit, (physicalMin - (digitalMin * gain)) * unit);
    }

    public bool IsUsable => double.IsFinite(Gain) && Gain != 0 && double.IsFinite(Offset);
}

/// <summary>How a file stores one number.</summary>
internal readonly record struct NumberType(NumberKind Kind, int Size, bool BigEndian = false)
{
    public static NumberType Int16 => new(NumberKind.Signed, 2);

    public static NumberType Int24 => new(NumberKind.Signed, 3);

    public static NumberType Int32 => new(NumberKind.Signed, 4);

    public static NumberType Float32 => new(NumberKind.Float, 4);

    public static NumberType Float64 => new(NumberKind.Float, 8);

    public double Read(ReadOnlySpan<byte> bytes)
    {
        if (Size > sizeof(ulong))
        {
            return ReadExtended(bytes);
        }

        ulong bits = 0;
        for (var at = 0; at < Size; at++)
        {
            bits = (bits << 8) | bytes[BigEndian ? at : Size - 1 - at];
        }

        var unused = 64 - (8 * Size);
        return (Kind, Size) switch
        {
            (NumberKind.Unsigned, _) => bits,
            (NumberKind.Signed, _) => (long)(bits << unused) >> unused,
            (_, 2) => (double)BitConverter.UInt16BitsToHalf((ushort)bits),
            (_, 4) => BitConverter.UInt32BitsToSingle((uint)bits),
            _ => BitConverter.UInt64BitsToDouble(bits),
        };
    }

    /// <summary>
    /// Fills <paramref name="values"/> from numbers that lie <paramref name="stride"/> bytes apart.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Decode(ReadOnlySpan<byte> bytes, int stride, Calibration calibration, Span<float> values)
    {
        switch (BigEndian ? default : (Kind, Size))
        {
            case (NumberKind.Signed, 2):
                Decode<short>(bytes, stride, calibration, values);
                break;
            case (NumberKind.Signed, 4):
                Decode<int>(bytes, stride, calibration, values);
                break;
            case (NumberKind.Float, 4):
                Decode<float>(bytes, stride, calibration, values);
                break;
            case (NumberKind.Float, 8):
                Decode<double>(bytes, stride, calibration, values);
                break;
            case (NumberKind.Signed, 3):
                for (var at = 0; at < values.Length; at++)
                {
                    var three = bytes.Slice(at * stride, 3);
                    values[at] = (float)(
                        ((three[0] | (three[1] << 8) | ((sbyte)three[2] << 16)) * calibration.Gain)
                        + calibration.Offset
                    );
                }

                break;
            default:
                for (var at = 0; at < values.Length; at++)
                {
                    values[at] = (float)(
                        (Read(bytes[(at * stride)..]) * calibration.Gain) + calibration.Offset
                    );
                }

                break;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Decode<T>(
        ReadOnlySpan<byte> bytes,
        int stride,
        Calibration calibration,
        Span<float> values
    )
        where T : unmanaged, INumber<T>
    {
        var (gain, offset) = calibration;
        for (var at = 0; at < values.Length; at++)
        {
            values[at] = (float)(
                (double.CreateTruncating(MemoryMarshal.Read<T>(bytes[(at * stride)..])) * gain) + offset
            );
        }
    }

    // NumPy's longdouble on x86: a 64-bit mantissa, then a sign and 15 bits of exponent, then padding.
    private double ReadExtended(ReadOnlySpan<byte> bytes)
    {
        Span<byte> little = stackalloc byte[Size];
        bytes[..Size].CopyTo(little);
        if (BigEndian)
        {
            little.Reverse();
        }

        var top = BinaryPrimitives.ReadUInt16LittleEndian(little[8..]);
        var size =
            (top & 0x7FFF) == 0x7FFF
                ? double.NaN
                : Math.ScaleB(BinaryPrimitives.ReadUInt64LittleEndian(little), (top & 0x7FFF) - 16383 - 63);
        return top >= 0x8000 ? -size : size;
    }
}
