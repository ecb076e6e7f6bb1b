using System.CommandLine;

namespace EegSearch.Cli.Commands;

/// <summary>
/// Prints a shell completion script. The scripts ask the program itself for suggestions, so they never go out
/// of date.
/// </summary>
internal static class CompletionCommand
{
    private static readonly Dictionary<string, string> _scripts = new()
    {
        ["bash"] = """
            _eegsearch() {
              local IFS=$'\n' line="${COMP_WORDS[*]:1:COMP_CWORD}"
              line=${line//$'\n'/ }
              COMPREPLY=($(compgen -W "$("$1" "[suggest:${#line}]" "$line" 2>/dev/null)" -- "$2"))
              # Offer options only after a dash, so that file names can be completed.
              [[ $2 == -* ]] || COMPREPLY=($(printf '%s\n' "${COMPREPLY[@]}" | grep -v '^[-/]'))
            }
            complete -o default -F _eegsearch eegsearch
            """,
        ["zsh"] = """
            _eegsearch() {
              local line="${words[2,CURRENT]}"
              compadd -- ${(f)"$($words[1] "[suggest:${#line}]" "$line" 2>/dev/null)"}
              _files
            }
            compdef _eegsearch eegsearch
            """,
        ["fish"] = """
            function __eegsearch_complete
              set -l line (commandline -cp | string replace -r '^\S+\s*' '')
              eegsearch "[suggest:"(string length -- "$line")"]" "$line" 2>/dev/null
            end
            complete -c eegsearch -a '(__eegsearch_complete)'
            """,
        ["powershell"] = """
            Register-ArgumentCompleter -Native -CommandName eegsearch -ScriptBlock {
              param($word, $command, $cursor)
              $line = $command.ToString().PadRight($cursor).Substring(0, $cursor) -replace '^\S+\s*', ''
              eegsearch "[suggest:$($line.Length)]" "$line" | Where-Object { $_ -like "$word*" }
            }
            """,
    };

    public static Command Create()
    {
        var shell = new Argument<string>("shell") { Description = "Your shell" }.AcceptOnlyFromAmong([
            .. _scripts.Keys,
        ]);
        var command = new ExampleCommand(
            "completion",
            "Print a script that completes commands and options on Tab",
            "completion bash >> ~/.bashrc",
            "completion powershell >> $PROFILE"
        )
        {
            shell,
        };
        command.SetAction(parsed => Console.Out.WriteLine(_scripts[parsed.GetRequiredValue(shell)]));
        return command;
    }
}
