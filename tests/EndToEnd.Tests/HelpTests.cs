using System.Text.RegularExpressions;
using EegSearch.EndToEnd.Tests.Harness;

namespace EegSearch.EndToEnd.Tests;

public sealed class HelpTests : IDisposable
{
    private readonly Workspace _user = new();

    public void Dispose() => _user.Dispose();

    [Fact]
    public async Task Help_OfEveryCommand_EndsWithExamplesThatUseItsOwnOptions()
    {
        var commands = new Queue<string[]>([
            [],
        ]);
        var seen = new List<string>();
        while (commands.TryDequeue(out var command))
        {
            var help = (await _user.RunAsync([.. command, "--help"])).Succeeded().Stdout.Split("Examples:");
            var children = Regex.Matches(
                help[0].Split("Commands:").ElementAtOrDefault(1) ?? string.Empty,
                @"(?m)^  ([a-z]+)"
            );

            Assert.Contains($"eegsearch {string.Join(' ', command)}", help[1], StringComparison.Ordinal);
            Assert.All(Regex.Matches(children.Count > 0 ? string.Empty : help[1], " --[a-z-]+"), flag =>
                Assert.Contains(flag.Value, help[0], StringComparison.Ordinal)
            );
            children.ToList().ForEach(child => commands.Enqueue([.. command, child.Groups[1].Value]));
            seen.Add(string.Join(' ', command));
        }

        Assert.Superset(
            new HashSet<string> { "run", "data fetch", "doctor", "models", "predict" },
            seen.ToHashSet()
        );
    }

    [Theory]
    [InlineData("res", "results resume")]
    [InlineData("data con", "convert")]
    [InlineData("run search.yaml --slo", "--slots")]
    [InlineData("results latest --table pre", "predictions")]
    public async Task Completion_InBash_OffersWhatFits(string typed, string offered)
    {
        var script =
            (await _user.RunAsync("completion", "bash")).Succeeded().Stdout
            + $$"""
                eegsearch() { dotnet '{{Workspace.Program}}' "$@"; }
                COMP_WORDS=(eegsearch {{typed}}); COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
                _eegsearch eegsearch "${COMP_WORDS[COMP_CWORD]}"
                echo "${COMPREPLY[@]}"
                """;

        Assert.Equal(
            offered,
            (await _user.StartProgram("bash", "-c", script).EndsAsync()).Succeeded().Stdout.Trim()
        );
    }

    [Fact]
    public async Task Version_Asked_IsTheRelease() =>
        Assert.Equal(Shared.Release.Version, (await _user.RunAsync("--version")).Stdout.Trim());
}
