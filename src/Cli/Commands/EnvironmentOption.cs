using System.CommandLine;

namespace EegSearch.Cli.Commands;

/// <summary>An option for which an environment variable stands in when it is not given.</summary>
internal sealed class EnvironmentOption : Option<string?>
{
    public EnvironmentOption(string name, string helpName, string variable, string description)
        : base(name) =>
        (HelpName, Variable, Description) = (helpName, variable, $"{description} (or {variable})");

    public string Variable { get; }

    public string? Read(ParseResult parsed) => parsed.GetValue(this) ?? CommonOptions.Variable(Variable);
}
