using System.Globalization;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace EegSearch.Shared.Parameters;

/// <summary>
/// A parameter's value: a number, text, a flag or a list of those. Equal values are equal however they were spelled.
/// </summary>
[JsonConverter(typeof(ValueConverter))]
public abstract record Value
{
    private Value() { }

    public static implicit operator Value(double number) => new Number(number);

    public static implicit operator Value(string text) => new Text(text);

    public static implicit operator Value(bool flag) => new Flag(flag);

    public static Value ListOf(params IEnumerable<Value> items) => new Sequence([.. items]);

    public abstract void WriteTo(Utf8JsonWriter writer);

    public static Value From(JsonElement json) =>
        json.ValueKind switch
        {
            JsonValueKind.Number => json.GetDouble(),
            JsonValueKind.String => json.GetString()!,
            JsonValueKind.True or JsonValueKind.False => json.GetBoolean(),
            JsonValueKind.Array => ListOf(json.EnumerateArray().Select(From)),
            _ => throw new JsonException($"A parameter's value cannot be {json.ValueKind}."),
        };

    public sealed record Number(double Content) : Value
    {
        public override void WriteTo(Utf8JsonWriter writer) => writer.WriteNumberValue(Content);

        public override string ToString() => Content.ToString(CultureInfo.InvariantCulture).Replace('E', 'e');
    }

    public sealed record Text(string Content) : Value
    {
        public override void WriteTo(Utf8JsonWriter writer) => writer.WriteStringValue(Content);

        public override string ToString() => Content;
    }

    public sealed record Flag(bool Content) : Value
    {
        public override void WriteTo(Utf8JsonWriter writer) => writer.WriteBooleanValue(Content);

        public override string ToString() => Content ? "true" : "false";
    }

    public sealed record Sequence(IReadOnlyList<Value> Items) : Value
    {
        public bool Equals(Sequence? other) => other is not null && Items.SequenceEqual(other.Items);

        public override int GetHashCode() => Items.Aggregate(0, HashCode.Combine);

        public override void WriteTo(Utf8JsonWriter writer)
        {
            writer.WriteStartArray();
            foreach (var item in Items)
            {
                item.WriteTo(writer);
            }

            writer.WriteEndArray();
        }

        public override string ToString() => $"[{string.Join(", ", Items)}]";
    }
}

public sealed class ValueConverter : JsonConverter<Value>
{
    public override Value Read(
        ref Utf8JsonReader reader,
        Type typeToConvert,
        JsonSerializerOptions options
    ) => Value.From(JsonElement.ParseValue(ref reader));

    public override void Write(Utf8JsonWriter writer, Value value, JsonSerializerOptions options) =>
        value.WriteTo(writer);
}
