using System.CommandLine;
using EegSearch.Cli.Options;
using EegSearch.Eeg.Recordings;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Documents;
using EegSearch.Shared.Input;

namespace EegSearch.Cli.Commands.Data;

/// <summary>
/// The options that name a recording and supply what its file does not store. Each option is the dataset key
/// of the same name.
/// </summary>
internal static class RecordingOptions
{
    private static readonly Option<string?> _format = Text(
        "--format",
        "NAME",
        "The format or layout, where the file's name does not tell"
    );
    private static readonly Option<string?> _rate = Text(
        "--rate",
        "HZ",
        "The sampling rate, where the file stores none"
    );
    private static readonly Option<string?> _unit = Text(
        "--unit",
        "V|mV|uV|nV",
        "The unit, where the file stores none"
    );
    private static readonly Option<string?> _marker = Text(
        "--marker",
        "NAME",
        "The column or channel that holds the events"
    );
    private static readonly Option<string?> _variable = Text(
        "--variable",
        "NAME",
        "The MATLAB or NumPy variable that holds the signals"
    );

    public static Argument<string> File { get; } =
        new("file") { Description = "A recording in any format that can be read" };

    public static void AddTo(Command command)
    {
        command.Add(File);
        foreach (var option in new Option[] { _format, _rate, _unit, _marker, _variable, CommonOptions.Json })
        {
            command.Add(option);
        }
    }

    public static ReadOptions Read(ParseResult parsed)
    {
        var errors = new ErrorList();
        var options = new ReadOptions
        {
            Format = FieldOf(parsed, _format, errors)?.Choice(DatasetSpec.Formats),
            Rate = FieldOf(parsed, _rate, errors)?.Number(0.001, DatasetSpec.MaxRate),
            Unit = FieldOf(parsed, _unit, errors)?.Choice(DatasetSpec.Units),
            Marker = parsed.GetValue(_marker),
            Variable = parsed.GetValue(_variable),
        };
        errors.ThrowIfAny();
        return options;
    }

    private static Option<string?> Text(string name, string value, string description) =>
        new(name) { HelpName = value, Description = description };

    private static Field? FieldOf(ParseResult parsed, Option<string?> option, ErrorList errors) =>
        parsed.GetValue(option) is { } text
            ? new Field(option.Name, new ScalarNode(new Place(string.Empty), text), errors)
            : null;
}
