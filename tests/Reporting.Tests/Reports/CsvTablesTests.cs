using System.Globalization;
using EegSearch.Coordinator.Reports;
using EegSearch.Coordinator.Reports.Csv;
using EegSearch.Reporting.Tests.Results;
using Microsoft.VisualBasic.FileIO;

namespace EegSearch.Reporting.Tests.Reports;

public sealed class CsvTablesTests
{
    private static readonly FakeSearch _search = new(
        FakeSearch.Grid + "protocol: {kind: nested-cv, outer_folds: 3, inner_folds: 2}\n"
    );

    [Theory]
    [InlineData(CsvTable.Candidates, 3 * 4)]
    [InlineData(CsvTable.Folds, (3 * 4 * 2) + 3)]
    [InlineData(CsvTable.Epochs, 15 * 2)]
    [InlineData(CsvTable.Predictions, 120)]
    [InlineData(CsvTable.Moabb, 6)]
    public async Task Write_AnyTable_HasOneRowAnObservationAndSaysWhetherItIsLeaky(CsvTable table, int count)
    {
        var rows = await ReadAsync(table, _search with { Text = _search.Text + "permutations: 1" });
        var leaky = await ReadAsync(
            table,
            new FakeSearch(FakeSearch.Grid + "protocol: {kind: nested-cv, select_across_folds: true}")
        );

        Assert.Equal(count, rows.Count);
        Assert.Equal(["false"], rows.Select(row => row["leaky"]).Distinct());
        Assert.Equal(["true"], leaky.Select(row => row["leaky"]).Distinct());
    }

    [Fact]
    public async Task Predictions_AwkwardNames_ReadBackAndGiveTheReportedAccuracy()
    {
        var search = _search with
        {
            Classes = ["=1+1", "say \"a,b\"\nagain"],
            SubjectName = number => $"@{number}",
        };

        var rows = await ReadAsync(CsvTable.Predictions, search);

        Assert.Equal(
            ["'=1+1", "say \"a,b\"\nagain"],
            rows.Select(row => row["label"]).Distinct().Order(StringComparer.Ordinal)
        );
        Assert.All(rows, row => Assert.StartsWith("'@", row["subject"], StringComparison.Ordinal));
        Assert.All(rows, row => Assert.Equal(row["predicted"] == "'=1+1" ? "0.75" : "0.25", row["p_=1+1"]));
        Assert.Equal(
            search.Results().Results[0].Test!.Accuracy,
            rows.Count(row => row["label"] == row["predicted"]) / 120.0
        );
    }

    [Theory]
    [InlineData("-1", "-1")]
    [InlineData("-1+1", "'-1+1")]
    [InlineData(" =1", "' =1")]
    [InlineData("+A1;", "\"'+A1;\"")]
    [InlineData("[8, 16]", "\"[8, 16]\"")]
    public void Cell_Text_IsNeverAFormula(string text, string spelled) =>
        Assert.Equal(spelled, ((CsvCell)text).Spelled);

    [Fact]
    public async Task Candidates_Halving_ShowsWhereEachWasPruned()
    {
        var rows = await ReadAsync(
            CsvTable.Candidates,
            new FakeSearch(
                """
                space: {model: eegnet, learning_rate: [0.001, 0.002, 0.003], epochs: 9}
                protocol: {kind: holdout}
                strategy: {kind: halving}
                """
            )
        );

        Assert.Equal(
            ["complete 9 true", "pruned 1 false", "pruned 1 false"],
            rows.Select(row => $"{row["state"]} {row["length"]} {row["selected"]}")
                .Order(StringComparer.Ordinal)
        );
    }

    [Fact]
    public async Task Moabb_SixSubjects_HasEachOnesScore()
    {
        var rows = await ReadAsync(
            CsvTable.Moabb,
            _search with
            {
                IsCorrect = (_, segment) => segment % 20 <= segment / 20,
            }
        );

        Assert.Equal(
            [0.05, 0.1, 0.15, 0.2, 0.25, 0.3],
            rows.Select(row => double.Parse(row["score"], CultureInfo.InvariantCulture))
        );
        Assert.Superset(
            "score time samples subject session channels n_sessions dataset pipeline".Split().ToHashSet(),
            rows[0].Keys.ToHashSet()
        );
    }

    private static async Task<List<Dictionary<string, string>>> ReadAsync(CsvTable table, FakeSearch search)
    {
        var record = search.Record();
        var trials = record
            .Units.SelectMany(unit => unit.Candidates)
            .SelectMany(candidate => candidate.Scores)
            .Select(score => score.Trial);
        using var text = new StringWriter();
        await CsvTables.WriteAsync(
            table,
            record,
            FakeSearch.Curves(trials.Union(record.Tests.Keys), epochs: 2).ToAsyncEnumerable(),
            text
        );

        using var parser = new TextFieldParser(new StringReader(text.ToString())) { Delimiters = [","] };
        var header = parser.ReadFields()!;
        var rows = new List<Dictionary<string, string>>();
        while (parser.ReadFields() is { } fields)
        {
            Assert.Equal(header.Length, fields.Length);
            rows.Add(header.Zip(fields).ToDictionary());
        }

        return rows;
    }
}
