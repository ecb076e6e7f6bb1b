using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Json;

namespace EegSearch.Shared.Documents;

/// <summary>Writes a document as JSON in which comments, layout and the spelling of numbers leave no trace.</summary>
internal static class CanonicalJson
{
    public static string Of(Node root)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var writer = new Utf8JsonWriter(buffer))
        {
            Write(root, writer);
        }

        return Encoding.UTF8.GetString(buffer.WrittenSpan);
    }

    // Keys keep their order, which decides the numbering of classes and who wins a tie.
    private static void Write(Node node, Utf8JsonWriter writer)
    {
        switch (node)
        {
            case MappingNode mapping:
                writer.WriteStartObject();
                foreach (var entry in mapping.Entries)
                {
                    writer.WritePropertyName(entry.Key);
                    Write(entry.Value, writer);
                }

                writer.WriteEndObject();
                break;
            case SequenceNode list:
                writer.WriteStartArray();
                foreach (var item in list.Items)
                {
                    Write(item, writer);
                }

                writer.WriteEndArray();
                break;
            case ScalarNode scalar:
                WriteScalar(scalar, writer);
                break;
        }
    }

    private static void WriteScalar(ScalarNode scalar, Utf8JsonWriter writer)
    {
        if (scalar.IsNull)
        {
            writer.WriteNullValue();
        }
        else if (scalar.Quoted || scalar.Text is ['0', >= '0' and <= '9', ..])
        {
            writer.WriteStringValue(scalar.Text);
        }
        else if (ulong.TryParse(scalar.Text, NumberStyles.None, CultureInfo.InvariantCulture, out var whole))
        {
            writer.WriteNumberValue(whole);
        }
        else if (scalar.Number is { } number)
        {
            writer.WriteNumberValue(number);
        }
        else if (scalar.Text is "true" or "false")
        {
            writer.WriteBooleanValue(scalar.Text == "true");
        }
        else
        {
            writer.WriteStringValue(scalar.Text);
        }
    }
}
