using System.CommandLine;
using EegSearch.Cli;
using EegSearch.Cli.Commands.Data;

var root = new RootCommand("Hyperparameter search for EEG decoding, without leaks.")
{
    DataCommand.Create(),
};

return await CommandRunner.RunAsync(root, args);
