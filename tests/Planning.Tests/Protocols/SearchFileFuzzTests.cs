using System.Globalization;
using System.Text.RegularExpressions;
using EegSearch.Coordinator.Protocols;
using EegSearch.Shared.Input;
using EegSearch.Shared.Randomness;
using EegSearch.Shared.Searches;
using EegSearch.Tests;

namespace EegSearch.Planning.Tests.Protocols;

/// <summary>Damages the shipped search files at random. Set EEGSEARCH_FUZZ to a number of rounds for a longer run.</summary>
public sealed partial class SearchFileFuzzTests
{
    private static readonly string[] _pieces =
    [
        "0",
        "1",
        "2",
        "-1",
        "0.5",
        "1e308",
        "1e-320",
        "99999999999",
        ".inf",
        "null",
        "~",
        "''",
        "true",
        "[]",
        "{}",
        "[[]]",
        "[1, [2]]",
        "1..3",
        "{min: 1, max: 3}",
        "{min: 1e-300, max: 1e300, log: true}",
        "{subjects: 1}",
        "&a",
        "*a",
        "<<",
        "!!int",
        "? ",
        "|",
        "---",
        "\"\\ud800\"",
        "\ud800",
        "\t",
        "\n",
        "\n  ",
        "- ",
        ": ",
        ",",
        "[",
        "}",
        "#",
        "'",
        "\"",
        "window",
        "run",
        "per-subject",
        "transfer",
        "holdout",
        "model",
        "tpe",
        "halving",
        "all",
        "auto",
        "cross-dataset",
        "\n  calibration: 3\n",
        "\n  ensemble: 2\n",
    ];

    [Fact]
    public void Plan_DamagedSearchFile_GivesAPlanOrAnInputError()
    {
        var rounds = int.Parse(
            Environment.GetEnvironmentVariable("EEGSEARCH_FUZZ") ?? "1500",
            CultureInfo.InvariantCulture
        );
        var samples = Directory
            .GetFiles(Path.Combine(Repository.Root, "examples"), "*.yaml")
            .Order(StringComparer.Ordinal)
            // Planning alone lacks the models that 'auto' stands for.
            .Where(path => !File.ReadAllText(path).Contains("space: auto", StringComparison.Ordinal))
            .Select(path =>
                Tokens()
                    .Matches(Comments().Replace(File.ReadAllText(path), string.Empty))
                    .Select(token => token.Value)
                    .ToArray()
            )
            .ToList();
        var table = InMemorySearch.Table(4, 16, sessions: 2);
        var planned = 0;
        for (var round = 0; round < rounds; round++)
        {
            var random = SeededRandom.For(1, $"round {round}");
            string[] tokens = [.. samples[random.Next(samples.Count)]];
            for (var change = random.Next(3); change >= 0; change--)
            {
                tokens[random.Next(tokens.Length)] =
                    random.Next(4) == 0 ? tokens[random.Next(tokens.Length)] : Piece(random);
            }

            var source = new SearchSource("fuzz.yaml", string.Concat(tokens), Overrides(random));
            var fault = Record.Exception(() =>
            {
                var spec = SearchFile.Parse(source);
                var plan = SearchPlan.Create(
                    spec,
                    [.. spec.Datasets.Select(entry => new SearchDataset(entry.Name, entry.Name, table))]
                );
                planned += plan.Size.Trials > 0 ? 1 : 0;
            });
            Assert.True(
                fault is null or InputException,
                $"Round {round}: {fault}\n{source.Text}\n{string.Join(' ', source.Overrides)}"
            );
        }

        Assert.InRange(planned, rounds / 200, rounds);
    }

    private static string Piece(SeededRandom random) => _pieces[random.Next(_pieces.Length)];

    private static string[] Overrides(SeededRandom random)
    {
        string[] keys =
        [
            "space.epochs",
            "space.learning_rate",
            "space.window",
            "space.0",
            "protocol.kind",
            "protocol.split_by",
            "protocol.test",
            "name",
        ];
        return random.Next(3) > 0
            ? []
            :
            [
                $"{keys[random.Next(keys.Length)]}={Piece(random)}",
                $"strategy={(random.Next(2) == 0 ? "tpe" : "halving")}",
            ];
    }

    [GeneratedRegex(@"[\w.-]+|\s+|.")]
    private static partial Regex Tokens();

    [GeneratedRegex("#.*")]
    private static partial Regex Comments();
}
