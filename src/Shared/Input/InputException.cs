namespace EegSearch.Shared.Input;

/// <summary>Bad input. It is shown without a stack trace, and the command exits with 2.</summary>
public sealed class InputException(IReadOnlyList<InputError> errors) : Exception(string.Join('\n', errors))
{
    public InputException(Place place, string message)
        : this([new InputError(place, message)]) { }

    public InputException(string source, string message)
        : this(new Place(source), message) { }

    public InputException(string message)
        : this(string.Empty, message) { }

    public IReadOnlyList<InputError> Errors { get; } = errors;
}
