using System.Buffers;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace EegSearch.Shared.Parameters;

public readonly record struct Setting(string Name, Value Value);

/// <summary>Checked parameter values by name, in the order written. Order plays no part in equality.</summary>
[JsonConverter(typeof(SettingsConverter))]
public sealed class Settings(IEnumerable<Setting> entries) : IEquatable<Settings>
{
    private readonly Setting[] _entries = [.. entries];

    public static Settings Empty { get; } = new([]);

    public IReadOnlyList<Setting> Entries => _entries;

    public Value? this[string name]
    {
        get
        {
            // Planning a large grid asks this millions of times, so it allocates nothing.
            foreach (var entry in _entries)
            {
                if (entry.Name == name)
                {
                    return entry.Value;
                }
            }

            return null;
        }
    }

    public static Settings FromJson(string json) => From(JsonElement.Parse(json));

    public static Settings From(JsonElement json) =>
        new(
            json.EnumerateObject().Select(property => new Setting(property.Name, Value.From(property.Value)))
        );

    /// <summary>The value as its own type, or the parameter's default.</summary>
    public T Get<T>(Parameter<T> parameter) => parameter.Convert(this[parameter.Name] ?? parameter.Default);

    public Settings With(string name, Value value) =>
        this[name] is null
            ? new([.. _entries, new Setting(name, value)])
            : new(_entries.Select(entry => entry.Name == name ? new Setting(name, value) : entry));

    public Settings Without(string name) => new(_entries.Where(entry => entry.Name != name));

    public Settings Only(IEnumerable<string> names) =>
        new(_entries.Where(entry => names.Contains(entry.Name)));

    /// <summary>JSON with sorted keys, so that equal settings give equal text.</summary>
    public string ToJson()
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var writer = new Utf8JsonWriter(buffer))
        {
            new Settings(_entries.OrderBy(entry => entry.Name, StringComparer.Ordinal)).WriteTo(writer);
        }

        return Encoding.UTF8.GetString(buffer.WrittenSpan);
    }

    public void WriteTo(Utf8JsonWriter writer)
    {
        writer.WriteStartObject();
        foreach (var (name, value) in _entries)
        {
            writer.WritePropertyName(name);
            value.WriteTo(writer);
        }

        writer.WriteEndObject();
    }

    public bool Equals(Settings? other) =>
        other is not null
        && _entries.Length == other._entries.Length
        && _entries.All(entry => entry.Value == other[entry.Name]);

    public override bool Equals(object? obj) => Equals(obj as Settings);

    public override int GetHashCode() => _entries.Aggregate(0, (hash, entry) => hash ^ entry.GetHashCode());

    public override string ToString() =>
        string.Join(' ', _entries.Select(entry => $"{entry.Name}={entry.Value}"));
}

public sealed class SettingsConverter : JsonConverter<Settings>
{
    public override Settings Read(
        ref Utf8JsonReader reader,
        Type typeToConvert,
        JsonSerializerOptions options
    ) => Settings.From(JsonElement.ParseValue(ref reader));

    public override void Write(Utf8JsonWriter writer, Settings value, JsonSerializerOptions options) =>
        value.WriteTo(writer);
}
