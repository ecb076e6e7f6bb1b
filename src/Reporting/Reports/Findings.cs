using EegSearch.Coordinator.Reports.Analysis;
using EegSearch.Coordinator.Reports.Page;
using EegSearch.Coordinator.Reports.Plots;
using EegSearch.Coordinator.Results;
using EegSearch.Shared.Searches;

namespace EegSearch.Coordinator.Reports;

/// <summary>What every section of one report draws on.</summary>
internal sealed class Findings
{
    /// <summary>How many results get plots and tables of their own. It bounds the page's size.</summary>
    public const int MaxInDetail = 24;

    public Findings(SearchRecord record)
    {
        Record = record;
        Evaluations = Evaluation.AllOf(record);
        Results = SearchResults.From(record, Evaluations);
        Contests = Contest.AllOf(record);
        Canvas = new Canvas(Results.Leaky);
    }

    public SearchRecord Record { get; }

    public IReadOnlyList<Evaluation> Evaluations { get; }

    public SearchResults Results { get; }

    public IReadOnlyList<Contest> Contests { get; }

    public Canvas Canvas { get; }

    public ProtocolSpec Protocol => Record.Spec.Protocol;

    public bool MetricIsPercent => Results.Metric.EndsWith("accuracy", StringComparison.Ordinal);

    public string MetricName =>
        Results.Metric switch
        {
            "f1" => "F1",
            "roc-auc" => "ROC-AUC",
            var name => name.Replace('-', ' '),
        };

    public IEnumerable<IGrouping<string, GroupResult>> Datasets =>
        Results.Results.GroupBy(result => result.Dataset);

    /// <summary>Says what a limit left out, and where to find it.</summary>
    public static Html LeftOut(int count, int most, string things, string where) =>
        Html.Note(
            count > most
                ? $"Only the first {most:N0} of {count:N0} {things} are shown. All are in: eegsearch results ID {where}"
                : null
        );

    /// <summary>The first few of some things in detail, or nothing where none has anything to show.</summary>
    public static Html InDetail<T>(IEnumerable<T> things, string noun, Func<T, Html> show)
    {
        var all = things.ToList();
        return Html.Join(
            Html.Join(all.Take(MaxInDetail).Select(show)),
            LeftOut(all.Count, MaxInDetail, noun, "--json")
        );
    }

    /// <summary>A result's own name: without its dataset where that is the only one.</summary>
    public string NameOf(GroupResult result) =>
        result.Group.Entries.Count > 0 && !Datasets.Skip(1).Any()
            ? Wording.Label(result.Group)
            : result.Title;

    public static string RowName(GroupResult result) =>
        result.Group.Entries.Count == 0 ? result.Dataset : Wording.Label(result.Group);

    public Html HeadingOf(string dataset) => Html.Heading(Datasets.Skip(1).Any() ? dataset : null);

    /// <summary>What a dataset's folds and fractions keep whole, also where the search file leaves that to the data.</summary>
    public SplitBy SplitOf(Evaluation evaluation) =>
        Protocol.SplitBy switch
        {
            null or SplitBy.Subject when evaluation.Fits[0].Test.Subject is not null => SplitBy.Segment,
            null => evaluation.Dataset.Table.Subjects().Count > 1 ? SplitBy.Subject : SplitBy.Segment,
            var chosen => chosen.Value,
        };
}
