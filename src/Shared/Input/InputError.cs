namespace EegSearch.Shared.Input;

/// <summary>Where a value came from: a file and line, or a flag such as <c>--set seed=2</c>.</summary>
public readonly record struct Place(string Source, int? Line = null)
{
    public override string ToString() => Line is { } line ? $"{Source}:{line}" : Source;
}

/// <summary>One thing wrong with what the user gave us. The message says what, and how to mend it.</summary>
public sealed record InputError(Place Place, string Message)
{
    public override string ToString() => string.IsNullOrEmpty(Place.Source) ? Message : $"{Place}: {Message}";
}
