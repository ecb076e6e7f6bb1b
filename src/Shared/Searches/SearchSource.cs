namespace EegSearch.Shared.Searches;

/// <summary>A search as the user wrote it. It travels and is stored in this form, and is parsed wherever it is needed.</summary>
/// <param name="FileName">What errors call it.</param>
/// <param name="Text">YAML or JSON.</param>
/// <param name="Overrides">Each <c>dotted.key=value</c> of <c>--set</c>, in order.</param>
public sealed record SearchSource(string FileName, string Text, IReadOnlyList<string> Overrides)
{
    /// <summary>Set on loading if the file's encoding had to be guessed. It is not sent to the coordinator.</summary>
    public string? Warning { get; init; }
}
