using System.CommandLine;
using EegSearch.Cli.Options;
using EegSearch.Cli.Terminal;
using EegSearch.Eeg.Downloads;

namespace EegSearch.Cli.Commands.Data;

/// <summary>A public data set, as <c>--json</c> gives it.</summary>
internal sealed record ListedDataset(
    string Name,
    string Summary,
    string Licence,
    string Citation,
    string Address
);

internal static class ListDatasetsCommand
{
    public static Command Create()
    {
        var command = new ExampleCommand(
            "list",
            "Show the public data sets that can be fetched",
            "eegsearch data list"
        )
        {
            CommonOptions.Json,
        };
        command.SetAction(parsed =>
        {
            var sets = PublicDatasets
                .All.Select(set => new ListedDataset(
                    set.Name,
                    set.Summary,
                    set.Licence,
                    set.Citation,
                    set.Address
                ))
                .ToList();
            if (parsed.GetValue(CommonOptions.Json))
            {
                Output.Json(sets, DataJson.Default.ListListedDataset);
                return ExitCode.Done;
            }

            var table = Output.Table("Name", "Holds", "Licence", "Cite");
            sets.ForEach(set => table.AddTextRow(set.Name, set.Summary, set.Licence, set.Citation));
            Output.Answers.Write(table);
            Output.Line("'eegsearch data fetch NAME' downloads one, and writes a search file for it.");
            return ExitCode.Done;
        });
        return command;
    }
}
