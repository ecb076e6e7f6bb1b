namespace EegSearch.Shared.Input;

/// <summary>Gathers errors, so that the user sees them all at once.</summary>
public sealed class ErrorList
{
    private const int MaxShown = 100;

    private readonly HashSet<InputError> _seen = [];
    private readonly List<InputError> _errors = [];

    public int Count => _errors.Count;

    public void Add(Place place, string message) => Add(new InputError(place, message));

    public void Add(InputError error)
    {
        if (_seen.Add(error))
        {
            _errors.Add(error);
        }
    }

    public void ThrowIfAny()
    {
        if (_errors.Count == 0)
        {
            return;
        }

        var shown = _errors.OrderBy(error => error.Place.Line ?? int.MaxValue).Take(MaxShown).ToList();
        if (_errors.Count > MaxShown)
        {
            shown.Add(
                new InputError(new Place(string.Empty), $"There are {_errors.Count - MaxShown} more errors.")
            );
        }

        throw new InputException(shown);
    }
}
