using System.Text.RegularExpressions;
using EegSearch.Eeg.Validation;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Preparation;

/// <summary>Gathers the errors of a dataset's files, and gives one error for each cause.</summary>
internal sealed partial class FileErrors
{
    private readonly List<(string File, InputError Error)> _errors = [];

    public void Add(string file, InputException bad) =>
        _errors.AddRange(bad.Errors.Select(error => (file, error)));

    public void ThrowIfAny()
    {
        var errors = new ErrorList();
        foreach (
            var same in _errors.GroupBy(entry =>
                Details().Replace(entry.Error.Message.Split(". ")[0], string.Empty)
            )
        )
        {
            var (file, error) = same.First();
            var others = same.Select(entry => entry.File).Except([file]).ToList();
            errors.Add(
                others.Count == 0
                    ? error
                    : error with
                    {
                        Message =
                            $"{error.Message}\n  The same kind of fault is in {Plural.Count(others.Count, "more file")}: {MessageText.List(others)}.",
                    }
            );
        }

        errors.ThrowIfAny();
    }

    // A cause is a message's first sentence, without the names and numbers that differ from file to file.
    [GeneratedRegex("'[^']*'|and [0-9,]+ more|[0-9., ]")]
    private static partial Regex Details();
}
