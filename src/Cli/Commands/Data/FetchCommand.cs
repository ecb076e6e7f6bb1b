using System.CommandLine;
using System.Globalization;
using EegSearch.Cli.Options;
using EegSearch.Cli.Terminal;
using EegSearch.Eeg.Downloads;
using EegSearch.Shared.Documents;
using EegSearch.Shared.Input;

namespace EegSearch.Cli.Commands.Data;

internal static class FetchCommand
{
    private static readonly Argument<string> _name = new("dataset")
    {
        Description = "physionet: motor movement and imagery of 109 people",
    };
    private static readonly Option<string?> _subjects = new("--subjects")
    {
        Description = "Such as 1..20 or 1,5,9 (default: all)",
        HelpName = "LIST",
    };
    private static readonly Option<string?> _runs = new("--runs")
    {
        Description = "Such as 4,8,12 (default: all 14)",
        HelpName = "LIST",
    };

    private static readonly Option<string> _folder = new("--out")
    {
        Description = "Where the subjects' folders go",
        HelpName = "DIR",
        DefaultValueFactory = _ => "eegmmidb",
    };

    private static readonly Option<string> _source = new("--from", "--mirror")
    {
        Description = "A copy of the data set to fetch from",
        HelpName = "URL",
        DefaultValueFactory = _ => PhysioNetDownload.Home,
    };

    public static Command Create()
    {
        var command = new ExampleCommand(
            "fetch",
            "Download public recordings, with checksums. Run again, it carries on",
            "eegsearch data fetch physionet --subjects 1..10 --runs 4,8,12"
        )
        {
            _name,
            _subjects,
            _runs,
            _folder,
            _source,
            CommonOptions.Json,
        };
        command.SetAction(RunAsync);
        return command;
    }

    private static async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var download = Read(parsed);
        var live = !Console.IsErrorRedirected;
        var shown = string.Empty;
        DownloadProgress result;
        try
        {
            result = await download.RunAsync(Show, cancellation);
        }
        finally
        {
            Console.Error.Write(live && shown.Length > 0 ? "\n" : string.Empty);
        }

        if (parsed.GetValue(CommonOptions.Json))
        {
            Output.Json(result, DataJson.Default.DownloadProgress);
            return ExitCode.Done;
        }

        Output.Line(
            $"{result.Files:N0} recordings are in {download.Folder}, "
                + $"with the right checksums ({result.AlreadyThere:N0} were there already)."
        );
        Output.Line(
            "In a search file:  files: "
                + $"{Path.TrimEndingDirectorySeparator(download.Folder)}/S{{subject}}/S{{subject}}R{{run}}.edf"
        );
        Output.Line("The data are under ODC-By 1.0. Cite Schalk and others (2004), and PhysioNet.");
        return ExitCode.Done;

        // On a terminal one line is overwritten. In a log there is a new line for each file.
        void Show(DownloadProgress progress)
        {
            var files = $"{progress.Done:N0} of {progress.Files:N0} files";
            var line = $"{files}, {progress.Bytes / 1e6:N0} MB fetched";
            var changed = live
                ? line != shown
                : progress.Done > 0 && !shown.StartsWith(files, StringComparison.Ordinal);
            if (changed)
            {
                Console.Error.Write(live ? $"\r{line}" : line + Environment.NewLine);
                shown = line;
            }
        }
    }

    private static PhysioNetDownload Read(ParseResult parsed)
    {
        var errors = new ErrorList();
        var nowhere = new Place(string.Empty);
        new Field(_name.Name, new ScalarNode(nowhere, parsed.GetRequiredValue(_name)), errors).Choice([
            "physionet",
        ]);
        if (
            !Uri.TryCreate(parsed.GetRequiredValue(_source), UriKind.Absolute, out var source)
            || source.Scheme is not ("http" or "https")
        )
        {
            errors.Add(nowhere, "'--from' must be an http or https address.");
        }

        var (subjects, runs) = (Numbers(_subjects), Numbers(_runs));
        errors.ThrowIfAny();
        return new PhysioNetDownload(source!, parsed.GetRequiredValue(_folder))
        {
            Subjects = subjects,
            Runs = runs,
        };

        List<int>? Numbers(Option<string?> option)
        {
            var items = parsed
                .GetValue(option)
                ?.Trim('[', ']')
                .Split(',')
                .Select(item => new ScalarNode(nowhere, item.Trim()));
            var labels = items is null
                ? null
                : new Field(option.Name, new SequenceNode(nowhere, [.. items]), errors).Labels();
            if (labels?.FirstOrDefault(label => !int.TryParse(label, out _)) is not { } wrong)
            {
                return labels?.Select(label => int.Parse(label, CultureInfo.InvariantCulture)).ToList();
            }

            errors.Add(
                nowhere,
                $"'{option.Name}' takes numbers and ranges, such as 1..20,25, not '{wrong}'."
            );
            return null;
        }
    }
}
