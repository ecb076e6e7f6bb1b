using System.CommandLine;
using EegSearch.Cli;

var root = new RootCommand("Hyperparameter search for EEG decoding, without leaks.")
{
};

return await CommandRunner.RunAsync(root, args);
