using EegSearch.Eeg.Formats.Arrays;
using EegSearch.Eeg.Storage;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Formats.Matlab;

/// <summary>The variables of a MATLAB file of version 5 to 7.3.</summary>
internal static class MatFile
{
    public const int HeaderBytes = 128;

    /// <summary>
    /// Fields that EEGLAB and FieldTrip fill with history and decompositions. They are skipped, because they
    /// can be larger than the signals.
    /// </summary>
    public static IReadOnlySet<string> IgnoredFields { get; } =
        new HashSet<string>
        {
            "cfg",
            "hdr",
            "urevent",
            "urchanlocs",
            "chaninfo",
            "icaact",
            "icawinv",
            "icasphere",
            "icaweights",
            "etc",
            "reject",
            "stats",
            "dipfit",
            "history",
            "specdata",
            "specicaact",
            "eventdescription",
        };

    public static UnreadVariable Opaque { get; } =
        new("a MATLAB object such as a string or table; save it with cellstr or as a plain array");

    public static UnreadVariable Skipped { get; } = new("not read");

    public static IReadOnlyDictionary<string, Variable> Read(OpenFiles files) =>
        files.Main.Head(HeaderBytes) switch
        {
            { Length: HeaderBytes } and [.., 0, 1, (byte)'I', (byte)'M'] => new Mat5Parser(
                files,
                bigEndian: false
            ).ReadVariables(),
            { Length: HeaderBytes } and [.., 1, 0, (byte)'M', (byte)'I'] => new Mat5Parser(
                files,
                bigEndian: true
            ).ReadVariables(),
            { Length: HeaderBytes }
            and [.., 0, 2, (byte)'I', (byte)'M']
            or [0x89, (byte)'H', (byte)'D', (byte)'F', ..] => Mat73Parser.ReadVariables(files),
            _ => throw new InputException(
                files.Path,
                "This is not a MATLAB file of version 5 or later. In MATLAB, save it again with -v7."
            ),
        };

    /// <summary>
    /// The lines of a matrix of characters, which MATLAB stores column by column and pads with spaces.
    /// </summary>
    public static TextVariable Lines(string characters, long rows)
    {
        if (rows <= 1 || characters.Length % rows != 0 || characters.Length == 0)
        {
            return new TextVariable([characters.TrimEnd('\0')]);
        }

        var columns = Enumerable.Range(0, characters.Length / (int)rows);
        string Line(int row) =>
            string.Concat(columns.Select(column => characters[(column * (int)rows) + row]))
                .TrimEnd(' ', '\0');
        return new TextVariable([.. Enumerable.Range(0, (int)rows).Select(Line)]);
    }
}
