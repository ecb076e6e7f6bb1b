using System.Text.Json;
using System.Text.Json.Serialization;

namespace EegSearch.Shared.Datasets;

/// <summary>
/// Recognises segments outside their dataset: by their signals, or by their recording and time, which no filter changes.
/// It holds hashes and times, and no signals or names.
/// </summary>
/// <param name="Format">The version of its JSON.</param>
/// <param name="Seconds">The length of a segment.</param>
/// <param name="Digests">Each segment's <see cref="Segment.Digest"/>, sorted.</param>
/// <param name="Starts">For each <see cref="SourceRecording.Id"/>, the segments' starts in seconds, sorted.</param>
internal sealed record SegmentIndex(
    int Format,
    double Seconds,
    string[] Digests,
    Dictionary<string, double[]> Starts
)
{
    public const int NewestFormat = 1;

    /// <summary>
    /// Segments overlap if they share more than this part of their length. Those that are cut end to end can share a
    /// sample through rounding, which tells a model nothing.
    /// </summary>
    public const double MinOverlap = 0.05;

    public static SegmentIndex Of(DatasetTable table, IEnumerable<int> segments)
    {
        var positions = segments.Distinct().ToList();
        var starts = table.Provenance is { } known
            ? positions
                .GroupBy(
                    segment => known.Recordings[known.Sources[segment].Recording].Id,
                    segment => known.Sources[segment].Start
                )
                .ToDictionary(recording => recording.Key, recording => recording.Order().ToArray())
            : [];
        string[] digests =
        [
            .. positions.Select(segment => table.Segments[segment].Digest).Order(StringComparer.Ordinal),
        ];
        return new SegmentIndex(NewestFormat, table.Samples / table.Rate, digests, starts);
    }

    /// <exception cref="JsonException">The text is not an index.</exception>
    public static SegmentIndex FromJson(byte[] json) =>
        JsonSerializer.Deserialize(json, SegmentIndexJson.Default.SegmentIndex)
        ?? throw new JsonException("It is empty.");

    public byte[] ToJson() =>
        JsonSerializer.SerializeToUtf8Bytes(this, SegmentIndexJson.Default.SegmentIndex);

    /// <summary>Whether a segment of another table is, or overlaps, one of these.</summary>
    public bool Holds(DatasetTable table, int segment) =>
        Holds(table.Segments[segment].Digest)
        || (
            table.Provenance is { } known
            && Overlaps(
                known.Recordings[known.Sources[segment].Recording].Id,
                known.Sources[segment].Start,
                table.Samples / table.Rate
            )
        );

    public bool Holds(string digest) => Array.BinarySearch(Digests, digest, StringComparer.Ordinal) >= 0;

    public bool Overlaps(string recording, double start, double seconds)
    {
        if (Starts.GetValueOrDefault(recording) is not { } starts)
        {
            return false;
        }

        var margin = MinOverlap * Math.Min(seconds, Seconds);
        var found = Array.BinarySearch(starts, start - Seconds + margin);
        var next = found < 0 ? ~found : found;
        return next < starts.Length && starts[next] < start + seconds - margin;
    }
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true
)]
[JsonSerializable(typeof(SegmentIndex))]
internal sealed partial class SegmentIndexJson : JsonSerializerContext;
