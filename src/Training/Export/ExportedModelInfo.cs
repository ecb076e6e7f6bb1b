using EegSearch.Shared.Datasets;
using EegSearch.Shared.Parameters;

namespace EegSearch.Training.Export;

/// <summary>What the search knows of a trial's model.</summary>
public sealed record ExportedModelInfo
{
    /// <summary>The search's id.</summary>
    public required string Search { get; init; }

    public required string SearchName { get; init; }

    /// <summary>The dataset's name.</summary>
    public required string Dataset { get; init; }

    public Settings Group { get; init; } = Settings.Empty;

    public string? Subject { get; init; }

    /// <summary>Null for a model refitted on all the data.</summary>
    public int? Fold { get; init; }

    public required Settings Params { get; init; }

    public required DatasetTable Table { get; init; }

    /// <summary>The dataset's block of the search file, as JSON.</summary>
    public required string Preparation { get; init; }

    public bool Leaky { get; init; }

    /// <summary>The JSON of a <see cref="SegmentIndex"/> of what the model trained and validated on.</summary>
    internal byte[]? TrainingSegments { get; init; }
}
