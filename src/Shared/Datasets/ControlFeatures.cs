using System.Runtime.InteropServices;
using System.Text.Json.Serialization;
using EegSearch.Shared.Signals;

namespace EegSearch.Shared.Datasets;

/// <summary>The few numbers of each segment that a control may classify it by.</summary>
/// <param name="Name">The control's name in results.</param>
/// <param name="Description">What the numbers are or, if there are none, why not.</param>
/// <param name="Segments">The positions of the segments that have a row.</param>
/// <param name="Values">Their rows, one after another, as little-endian float32.</param>
internal sealed record ControlFeatures(string Name, string Description, int[] Segments, byte[] Values)
{
    public const string Eyes = "eyes";
    public const string Muscles = "muscles";
    public const string BeforeCue = "before-cue";
    public const string Order = "order";

    /// <summary>The control of the muscles reads the power above this.</summary>
    public const double MuscleHertz = 40;

    private const int MaxWidth = 256;

    [JsonIgnore]
    public bool CanRun => Segments.Length > 0;

    [JsonIgnore]
    public bool IsWhole =>
        !CanRun
        || (
            Width is > 0 and <= MaxWidth
            && (long)Width * Segments.Length * sizeof(float) == Values.Length
            && FiniteRuns.AllFinite(MemoryMarshal.Cast<byte, float>(Values))
        );

    private int Width => Values.Length / sizeof(float) / Segments.Length;

    public static ControlFeatures Impossible(string name, string reason) => new(name, reason, [], []);

    public static ControlFeatures Of(
        string name,
        string description,
        IReadOnlyList<(int Segment, float[] Row)> rows
    ) =>
        new(
            name,
            description,
            [.. rows.Select(row => row.Segment)],
            [.. rows.SelectMany(row => MemoryMarshal.AsBytes(row.Row.AsSpan()).ToArray())]
        );

    /// <summary>The rows, by the position of their segment.</summary>
    public Dictionary<int, double[]> Rows()
    {
        var values = MemoryMarshal.Cast<byte, float>(Values);
        var rows = new Dictionary<int, double[]>();
        for (var row = 0; row < Segments.Length; row++)
        {
            rows[Segments[row]] = Array.ConvertAll(values.Slice(row * Width, Width).ToArray(), value =>
                (double)value
            );
        }

        return rows;
    }
}
