using System.CommandLine;

namespace EegSearch.Cli.Options;

/// <summary>An option that falls back to an environment variable.</summary>
internal sealed class EnvironmentOption : Option<string?>
{
    public EnvironmentOption(string name, string helpName, string variable, string description)
        : base(name) =>
        (HelpName, Variable, Description) = (helpName, variable, $"{description} (or {variable})");

    public string Variable { get; }

    public string? Read(ParseResult parsed) => parsed.GetValue(this) ?? CommonOptions.Variable(Variable);
}
