using System.Globalization;
using EegSearch.Eeg.Validation;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Formats.BrainVision;

/// <summary>The sections and keys of a BrainVision header or marker file.</summary>
internal sealed class BrainVisionText
{
    private readonly Dictionary<string, OrderedDictionary<string, string>> _sections = new(
        StringComparer.OrdinalIgnoreCase
    );
    private readonly string _path;

    public BrainVisionText(string path)
    {
        _path = path;
        OrderedDictionary<string, string>? section = null;
        foreach (var raw in TextFile.Read(path, Limits.MaxPieceBytes).AsSpan().EnumerateLines())
        {
            var line = raw.Trim();
            if (line is ['[', .. var name, ']'])
            {
                // The Comment section is free text that may look like keys, so it is skipped.
                if (name.Equals("Comment", StringComparison.OrdinalIgnoreCase))
                {
                    section = null;
                }
                else if (!_sections.TryGetValue(name.ToString(), out section))
                {
                    _sections[name.ToString()] = section = new OrderedDictionary<string, string>(
                        StringComparer.OrdinalIgnoreCase
                    );
                }
            }
            else if (line is not [';', ..] && line.IndexOf('=') is > 0 and var split)
            {
                section?.TryAdd(line[..split].Trim().ToString(), line[(split + 1)..].TrimStart().ToString());
            }
        }
    }

    public string? this[string section, string key] =>
        _sections.GetValueOrDefault(section)?.GetValueOrDefault(key);

    /// <summary>An entry's fields. A comma within a field is written as \1.</summary>
    public static string[] Fields(string entry) =>
        [.. entry.Split(',').Select(field => field.Replace(@"\1", ",", StringComparison.Ordinal))];

    public IEnumerable<KeyValuePair<string, string>> Entries(string section) =>
        _sections.GetValueOrDefault(section) ?? [];

    public string Require(string section, string key) =>
        this[section, key] is { Length: > 0 } value
            ? value
            : throw new InputException(
                _path,
                $"This is not a whole BrainVision header: [{section}] has no {key}."
            );

    public double Number(string text, string what) =>
        double.TryParse(
            text.Replace(',', '.'),
            NumberStyles.Float,
            CultureInfo.InvariantCulture,
            out var number
        ) && double.IsFinite(number)
            ? number
            : throw new InputException(
                _path,
                $"The file is damaged: it gives {MessageText.Quote(text)} as {what}."
            );
}
