using System.Globalization;
using System.Text.RegularExpressions;
using EegSearch.Eeg.Formats.Edf;
using EegSearch.Eeg.Formats.Fif;
using EegSearch.Eeg.Formats.Tables;
using EegSearch.Eeg.Recordings;
using EegSearch.Eeg.Storage;
using EegSearch.Eeg.Validation;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Formats;

/// <summary>Events in a file beside their recording: a hypnogram in EDF+, or MNE's events and annotations.</summary>
internal static partial class EventFiles
{
    private const int MaxTextBytes = 64 << 20;

    public static bool IsOne(string path) => Ending().IsMatch(Path.GetFileName(path));

    /// <summary>Adds the events of every such file. A dataset then takes those of one source.</summary>
    public static Recording AddTo(Recording recording, FolderListing listing)
    {
        var stems = Sidecars.Stems(recording.Path).ToList();
        var files = stems
            .SelectMany(stem => listing.StartingWith(recording.Path, stem))
            .Where(file => Ending().Match(file.Ending) is { Success: true, Index: 0 });

        // In Sleep-EDF the last letter names the scorer: SC4001E0-PSG.edf goes with SC4001EC-Hypnogram.edf.
        if (
            stems is [var whole, _, { Length: 8 } night]
            && whole.EndsWith("-PSG", StringComparison.OrdinalIgnoreCase)
        )
        {
            files = files.Concat(
                listing
                    .StartingWith(recording.Path, night[..^1])
                    .Where(file => file.Ending is [_, .. "-hypnogram.edf"])
            );
        }

        foreach (
            var path in recording.Precut is null && !IsOne(recording.Path)
                ? files.Select(file => file.Path).Distinct()
                : []
        )
        {
            var source = $"the file ending in '{Ending().Match(Path.GetFileName(path)).Value}'";
            recording = recording with
            {
                Markers =
                [
                    .. Read(path, recording).Select(marker => marker with { Source = source }),
                    .. recording.Markers,
                ],
            };
        }

        return recording;
    }

    private static IEnumerable<Marker> Read(string path, Recording recording) =>
        Path.GetExtension(path).ToLowerInvariant() switch
        {
            ".fif" or ".gz" => FifReader.ReadEventsFile(path, recording),
            ".edf" => ReadHypnogram(path, recording),
            ".csv" => EventsTable
                .Open(path)
                .ApplyTo(recording with { Markers = [] }, labelColumn: null)
                .Markers,
            _ => ReadText(path, recording),
        };

    private static List<Marker> ReadHypnogram(string path, Recording recording)
    {
        using var file = ByteSource.Open(path);
        var (entries, started) = EdfReader.ReadAnnotations(file);

        // A date that is far from the recording's was anonymised or never set, and so says nothing of an offset.
        var later = (started - recording.Started)?.TotalSeconds is > -86_400 and < 86_400 and var seconds
            ? seconds
            : 0;
        return entries.ConvertAll(entry => new Marker(
            entry.Text,
            recording.Timeline.SampleAt((entry.Onset + later) * recording.Rate)
        )
        {
            Duration = entry.Duration * recording.Rate,
        });
    }

    // Annotations are "onset, duration, description". Events are "sample previous code", perhaps with seconds as the second number.
    private static IEnumerable<Marker> ReadText(string path, Recording recording)
    {
        var lines = TextFile.Read(path, MaxTextBytes).Split('\n', StringSplitOptions.TrimEntries);
        var areAnnotations = lines[0].StartsWith("# MNE-Annotations", StringComparison.Ordinal);
        Limits.Check(path, lines.Length, Limits.MaxEvents, "events");
        foreach (var (index, line) in lines.Index().Where(line => line.Item is not ("" or ['#', ..])))
        {
            var cells = line.Split(
                areAnnotations ? [','] : [' ', '\t'],
                StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries
            );
            if (cells.Length < 3 || Number(cells[0]) is not { } first || Number(cells[1]) is not { } second)
            {
                throw new InputException(
                    new Place(path, index + 1),
                    "This is not an event or an annotation as MNE writes them."
                );
            }

            yield return areAnnotations
                ? new Marker(cells[2], (first * recording.Rate) - recording.FirstSample)
                {
                    Duration = second * recording.Rate,
                }
                : new Marker(cells[^1], first - recording.FirstSample);
        }

        static double? Number(string text) =>
            double.TryParse(text, CultureInfo.InvariantCulture, out var number) && double.IsFinite(number)
                ? number
                : null;
    }

    [GeneratedRegex(
        @"([-_.](eve\.(fif(\.gz)?|txt|lst)|annot(ations)?\.(fif(\.gz)?|txt|csv)|hypnogram\.edf)|\.eve)$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Ending();
}
