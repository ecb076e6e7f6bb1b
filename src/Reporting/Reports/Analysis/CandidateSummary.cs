using EegSearch.Coordinator.Protocols;
using EegSearch.Coordinator.Results;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Searches;

namespace EegSearch.Coordinator.Reports.Analysis;

/// <summary>One candidate in one selection.</summary>
internal sealed record CandidateEntry(UnitRecord Unit, CandidateRecord Candidate, bool Won);

/// <summary>
/// One candidate over all of a leaderboard's selections. Its scores come only from the selections in which it
/// was completed.
/// </summary>
internal sealed class CandidateSummary
{
    public CandidateSummary(List<CandidateEntry> entries)
    {
        Entries = entries;
        Completed = entries.FindAll(entry => entry.Candidate.State == CandidateState.Complete);
        Mean =
            Completed.Count == 0
                ? null
                : SelectionUnit.Mean(Completed.Select(entry => entry.Candidate.Validation!.Value));
        Wins = entries.Count(entry => entry.Won);
    }

    public IReadOnlyList<CandidateEntry> Entries { get; }

    public IReadOnlyList<CandidateEntry> Completed { get; }

    public double? Mean { get; }

    public int Wins { get; }

    public Settings Params => Entries[0].Candidate.Params;

    public Settings Group => Entries[0].Unit.Group;

    public CandidateTally Tally => CandidateTally.Of(Entries.Select(entry => entry.Candidate));

    public IEnumerable<(ValidationFold Fold, double Score)> FoldScores =>
        Completed.SelectMany(entry =>
            entry.Unit.Folds.Zip(entry.Candidate.Scores, (fold, score) => (fold, score.Score!.Value))
        );

    /// <summary>
    /// A parameter's value. A compared parameter that is left at its default is found only in the group.
    /// </summary>
    public Value? this[string name] => Params[name] ?? Group[name];
}

/// <summary>
/// The candidates of one group, with the data that they were selected on: one dataset, or several under
/// two-stage.
/// </summary>
internal sealed record Leaderboard(
    string Data,
    Settings Group,
    int Selections,
    IReadOnlyList<CandidateSummary> Candidates
)
{
    public static List<Leaderboard> AllOf(SearchRecord record) =>
        [
            .. record
                .Units.Where(unit =>
                    unit.Permutation == 0 && unit.Group[Selection.RoleKey] != (Value)Selection.Baseline
                )
                .GroupBy(unit => DataOf(unit, record.Spec.Protocol))
                .SelectMany(
                    data => data.GroupBy(unit => unit.Group),
                    (data, units) =>
                        new Leaderboard(
                            data.Key,
                            units.Key.Without(Selection.RoleKey),
                            units.Count(),
                            SummariesOf(units)
                        )
                ),
        ];

    public string Title => Wording.Title(Data, Group);

    private static string DataOf(UnitRecord unit, ProtocolSpec protocol) =>
        protocol.Kind == ProtocolKind.TwoStage ? Wording.List(protocol.SelectOn) : unit.Folds[0].Dataset;

    private static List<CandidateSummary> SummariesOf(IEnumerable<UnitRecord> units) =>
        [
            .. units
                .SelectMany(unit =>
                    unit.Candidates.Select(
                        (own, position) => new CandidateEntry(unit, own, unit.Tested(position))
                    )
                )
                .GroupBy(entry => entry.Candidate.Params)
                .Select(entries => new CandidateSummary([.. entries])),
        ];
}
