using System.Text.Json;
using System.Text.Json.Serialization;
using EegSearch.Shared.Input;
using EegSearch.Shared.Parameters;

namespace EegSearch.Training.Export;

/// <summary>The segments that an exported model takes: these channels in this order, in microvolts.</summary>
public sealed record ModelInput(IReadOnlyList<string> Channels, double Rate, int Samples)
{
    /// <summary>
    /// What the model's own settings do to a recording before it is cut, beyond the dataset's preparation.
    /// </summary>
    [JsonInclude]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    internal Settings? Preparation { get; init; }
}

/// <summary>What is taken from each channel, and what it is then divided by. Both are empty where nothing was fitted.</summary>
public sealed record ModelScaler(string Kind, IReadOnlyList<float> Mean, IReadOnlyList<float> Deviation);

/// <summary>Where a model came from. It has no fold when refitted on all the data, and no subject when pooled.</summary>
public sealed record ModelSource(
    string Search,
    string Name,
    string Dataset,
    Settings Group,
    string? Subject,
    int? Fold,
    bool Leaky
);

/// <summary>The contents of <c>model.json</c>.</summary>
public sealed record ModelCard
{
    private const int NewestFormat = 1;
    private const int MaxBytes = 16 << 20;

    public int Format { get; init; } = NewestFormat;

    /// <summary>The release that wrote it.</summary>
    public string Release { get; init; } = Shared.Release.Version;

    public required string Model { get; init; }

    /// <summary>The candidate's, with defaults filled in.</summary>
    public required Settings Params { get; init; }

    public required IReadOnlyList<string> Classes { get; init; }

    public required ModelInput Input { get; init; }

    public required ModelScaler Scaler { get; init; }

    /// <summary>The dataset's block of the search file.</summary>
    public required JsonElement Preparation { get; init; }

    public required ModelSource Source { get; init; }

    /// <summary>The hash of the weights file, which shows that the two files belong together.</summary>
    public required string WeightsSha256 { get; init; }

    /// <summary>Why the folder holds no file of the whole pipeline for other programs, if it holds none.</summary>
    [JsonInclude]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    internal string? Note { get; init; }

    internal static ModelCard Read(string path) =>
        Read(path, json =>
            EnsembleCard.IsOne(json)
                ? throw new InputException(
                    path,
                    "This is an ensemble. Apply it with 'eegsearch predict', or open each member's folder and average their probabilities."
                )
                : json.Deserialize(ModelCardJson.Default.ModelCard)!
        );

    internal static T Read<T>(string path, Func<JsonElement, T> parse)
    {
        try
        {
            var json = JsonElement.Parse(TextFile.Read(path, MaxBytes));
            var newest = EnsembleCard.IsOne(json) ? EnsembleCard.NewestFormat : NewestFormat;
            return json.Deserialize(ModelCardJson.Default.ModelCardFormat)?.Format switch
            {
                { } newer when newer > newest => throw new InputException(
                    path,
                    $"This model is in format {newer}, and this release reads up to {newest}. Upgrade EegSearch."
                ),
                > 0 => parse(json),
                _ => throw new JsonException("It has no 'format'."),
            };
        }
        catch (Exception damage) when (damage is JsonException or InvalidOperationException)
        {
            throw new InputException(
                path,
                $"This is not a model that 'eegsearch export' wrote, or it is damaged. Export it again. {damage.Message}"
            );
        }
    }

    internal string ToJson() => JsonSerializer.Serialize(this, ModelCardJson.Default.ModelCard) + "\n";
}

/// <summary>
/// The contents of an ensemble's <c>model.json</c>. Each member is a model's folder beside it.
/// </summary>
internal sealed record EnsembleCard(
    int Format,
    string Release,
    string Model,
    IReadOnlyList<string> Members,
    IReadOnlyList<string> Classes,
    ModelSource Source
)
{
    // It starts at 2, so that a release without ensembles says that it is too old.
    public const int NewestFormat = 2;
    public const string ModelName = "ensemble";

    public static bool IsOne(JsonElement card) => card.TryGetProperty("members", out _);
}

/// <summary>All that may be assumed of a card from a later release.</summary>
internal sealed record ModelCardFormat(int Format = 0);

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    WriteIndented = true,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true
)]
[JsonSerializable(typeof(ModelCard))]
[JsonSerializable(typeof(ModelCardFormat))]
[JsonSerializable(typeof(EnsembleCard))]
internal sealed partial class ModelCardJson : JsonSerializerContext;
