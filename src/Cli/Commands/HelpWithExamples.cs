using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;

namespace EegSearch.Cli.Commands;

/// <summary>The usual help, and then the command's examples.</summary>
internal sealed class HelpWithExamples(HelpAction usual, IReadOnlyList<string> rootExamples)
    : SynchronousCommandLineAction
{
    public override bool ClearsParseErrors => true;

    public static void Install(RootCommand root, params string[] examples)
    {
        var help = root.Options.OfType<HelpOption>().Single();
        help.Action = new HelpWithExamples((HelpAction)help.Action!, examples);
    }

    public override int Invoke(ParseResult parseResult)
    {
        var exitCode = usual.Invoke(parseResult);
        var output = parseResult.InvocationConfiguration.Output;
        output.WriteLine("Examples:");
        foreach (var example in ExamplesOf(parseResult.CommandResult.Command))
        {
            output.WriteLine(
                example.StartsWith("eegsearch ", StringComparison.Ordinal)
                    ? $"  {example}"
                    : $"  eegsearch {example}"
            );
        }

        return exitCode;
    }

    private IEnumerable<string> ExamplesOf(Command command) =>
        command switch
        {
            RootCommand => rootExamples,
            ExampleCommand { Examples.Count: > 0 } own => own.Examples,
            _ => command.Subcommands.SelectMany(child => ExamplesOf(child).Take(1)),
        };
}
