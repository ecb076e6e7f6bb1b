using System.CommandLine;
using EegSearch.Cli;
using EegSearch.Cli.Commands;
using EegSearch.Cli.Commands.Data;

var root = new RootCommand("Hyperparameter search for EEG decoding, without leaks.")
{
    InitCommand.Create(),
    PlanCommand.Create(),
    DataCommand.Create(),
};

return await CommandRunner.RunAsync(root, args);
