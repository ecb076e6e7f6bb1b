using System.CommandLine;
using EegSearch.Cli.Terminal;

namespace EegSearch.Cli.Commands;

internal static class PlanCommand
{
    public static Command Create()
    {
        var command = new ExampleCommand(
            "plan",
            "Check a search file and its data, and show the work, without training.",
            "eegsearch plan search.yaml",
            "eegsearch plan search.yaml --set strategy=halving --json")
        {
            CommonOptions.SearchFile, CommonOptions.Set, CommonOptions.Json,
        };
        command.SetAction((parsed, cancellation) =>
        {
            using var search = LocalSearch.Load(parsed, cancellation);
            if (parsed.GetValue(CommonOptions.Json))
            {
                Output.Json(PlanSummary.Of(search), PlanJson.Default.PlanSummary);
            }
            else
            {
                PlanView.Show(search);
            }

            return Task.CompletedTask;
        });
        return command;
    }
}
