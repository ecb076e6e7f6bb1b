using System.Text.Json;
using System.Text.RegularExpressions;
using EegSearch.EndToEnd.Tests.Harness;
using EegSearch.Shared.Documents;
using EegSearch.Shared.Input;
using EegSearch.Tests;

namespace EegSearch.EndToEnd.Tests.Deployment;

/// <summary>Reads the files that deploy the service.</summary>
internal static partial class DeployFolder
{
    public static string PathOf(string name) => Path.Combine(Repository.Root, "deploy", name);

    /// <summary>A copy with fresh secrets, as a user has after running make-secrets.</summary>
    public static async Task CopyWithSecretsAsync(Workspace user)
    {
        (await user.StartProgram("cp", "-R", PathOf("."), "deploy").EndsAsync()).Succeeded();
        (await user.StartProgram("bash", "deploy/make-secrets").EndsAsync()).Succeeded();
    }

    public static Node Yaml(string text) => DocumentParser.Parse(text, "yaml", new ErrorList());

    public static Node At(this Node node, string path) =>
        path.Split('.')
            .Aggregate(node, (parent, key) =>
                ((MappingNode)parent)[key] ?? new SequenceNode(parent.Place, [])
            );

    public static string Text(this Node node) => ((ScalarNode)node).Text;

    public static IReadOnlyList<Node> Items(this Node node) => ((SequenceNode)node).Items;

    public static IEnumerable<string> Keys(this Node node) =>
        ((MappingNode)node).Entries.Select(entry => entry.Key);

    /// <summary>
    /// Every panel's queries of one kind: <c>expr</c> for Prometheus, <c>rawSql</c> for PostgreSQL.
    /// </summary>
    public static List<string> DashboardQueries(string kind) =>
        [
            .. from dashboard in Dashboards()
            from panel in dashboard.GetProperty("panels").EnumerateArray()
            from target in panel.GetProperty("targets").EnumerateArray()
            where target.TryGetProperty(kind, out _)
            select target.GetProperty(kind).GetString()!,
        ];

    public static IEnumerable<JsonElement> Dashboards() =>
        Directory
            .GetFiles(PathOf("grafana/dashboards"))
            .Select(path => JsonElement.Parse(File.ReadAllText(path)));

    /// <summary>A Dockerfile's instructions of one kind, with continued lines joined.</summary>
    public static List<string> Instructions(string image, string kind) =>
        [
            .. Continuation()
                .Replace(File.ReadAllText(Path.Combine(Repository.Root, $"Dockerfile.{image}")), " ")
                .Split('\n')
                .Where(line => line.StartsWith(kind + " ", StringComparison.Ordinal))
                .Select(line => line[(kind.Length + 1)..]),
        ];

    public static List<string> DefaultCommand(string image) =>
        [.. Yaml(Instructions(image, "CMD").Single()).Items().Select(Text)];

    [GeneratedRegex(@"\s*\\\n\s*")]
    private static partial Regex Continuation();
}
