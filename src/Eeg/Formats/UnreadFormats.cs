using System.Text;
using EegSearch.Shared.Input;

namespace EegSearch.Eeg.Formats;

/// <summary>Formats that are known and not read. Each is named, with the lines of MNE that convert it.</summary>
internal static class UnreadFormats
{
    private static readonly string[] _nihonKohden =
    [
        "EEG-1100",
        "EEG-1200",
        "EEG-2100",
        "QI-403A",
        "DAE-2100",
    ];

    /// <exception cref="InputException">The file or folder is in such a format.</exception>
    public static void Refuse(string path)
    {
        path = Path.TrimEndingDirectorySeparator(path);
        var (maker, reader) = Path.GetExtension(path).ToLowerInvariant() switch
        {
            ".cnt" when StartsWith(path, "RIFF", "RF64") => ("an ANT Neuro", "ant"),
            ".eeg" when StartsWith(path, _nihonKohden) => ("a Nihon Kohden", "nihon"),
            ".mff" or ".raw" => ("an EGI", "egi"),
            ".cdt" or ".dap" or ".rs3" or ".dpa" => ("a Curry", "curry"),
            ".dat" when File.Exists(Path.ChangeExtension(path, ".dap")) => ("a Curry", "curry"),
            _ => (null, null),
        };
        if (maker is not null && Path.Exists(path))
        {
            throw new InputException(
                path,
                $"This is {maker} recording, which is not read. Convert it with MNE:\n"
                    + $"    raw = mne.io.read_raw_{reader}(\"{Path.GetFileName(path)}\")\n"
                    + $"    raw.save(\"{Path.GetFileNameWithoutExtension(path)}_raw.fif\")"
            );
        }
    }

    private static bool StartsWith(string path, params string[] signatures)
    {
        if (!File.Exists(path))
        {
            return false;
        }

        using var file = InputFile.Open(path);
        var head = new byte[16];
        var text = Encoding.Latin1.GetString(
            head,
            0,
            file.ReadAtLeast(head, head.Length, throwOnEndOfStream: false)
        );
        return signatures.Any(signature => text.StartsWith(signature, StringComparison.Ordinal));
    }
}
