using System.CommandLine;
using EegSearch.Cli.Options;
using EegSearch.Cli.Terminal;
using EegSearch.Eeg;
using EegSearch.Shared.Input;
using EegSearch.Shared.Searches;
using EegSearch.Training;

namespace EegSearch.Cli.Commands.Data;

internal static class PrepareCommand
{
    private static readonly Option<string> _output = DataCommand.OutOption();
    private static readonly Option<string?> _dataset = new("--dataset")
    {
        Description = "Which dataset, if not the first",
        HelpName = "NAME",
    };

    public static Command Create()
    {
        var command = new ExampleCommand(
            "prepare",
            "Write a search file's dataset for NumPy, exactly as a search sees it: X, y, subject, session and run",
            "eegsearch data prepare search.yaml --out segments.npz",
            "eegsearch data prepare search.yaml --dataset words --out words.npz"
        )
        {
            CommonOptions.SearchFile,
            _output,
            _dataset,
            CommonOptions.Set,
            CommonOptions.Json,
        };
        command.SetAction((parsed, cancellation) => Task.FromResult(Run(parsed, cancellation)));
        return command;
    }

    private static int Run(ParseResult parsed, CancellationToken cancellation)
    {
        var path = parsed.GetRequiredValue(CommonOptions.SearchFile);
        var output = parsed.GetRequiredValue(_output);
        var search = SearchFile.Parse(
            SearchFile.Load(path, parsed.GetValue(CommonOptions.Set) ?? []),
            Registry.Steps
        );
        var name = parsed.GetValue(_dataset) ?? search.Datasets[0].Name;
        var spec = search.Datasets.FirstOrDefault(dataset => dataset.Name == name)
            ?? throw new InputException(
                path,
                $"There is no dataset '{name}'. {Spelling.Advise(name, search.Datasets.Select(dataset => dataset.Name))}"
            );

        // The container is written beside the output, because the temporary folder is often small or held in
        // memory.
        var container = $"{Path.TrimEndingDirectorySeparator(output)}.{Environment.ProcessId}.segments";
        var prepared = DatasetPreparer.Prepare(
            spec with
            {
                Versions = [],
            },
            Path.GetDirectoryName(Path.GetFullPath(path))!,
            search.Seed,
            container,
            withProvenance: false,
            cancellation
        );
        try
        {
            NpzExport.Write(prepared, output, cancellation);
        }
        finally
        {
            File.Delete(container);
        }

        if (parsed.GetValue(CommonOptions.Json))
        {
            prepared.Warnings.ToList().ForEach(Output.Warning);
            Output.Json(DatasetView.Summarize(name, prepared), DataJson.Default.DatasetSummary);
        }
        else
        {
            DatasetView.Show(name, prepared);
            Output.Line($"Wrote {output}.");
        }

        return ExitCode.Done;
    }
}
