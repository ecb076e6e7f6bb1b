using EegSearch.Coordinator.Protocols;
using EegSearch.Coordinator.Results;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Searches;

namespace EegSearch.Coordinator.Reports.Analysis;

/// <summary>One candidate in one selection.</summary>
internal sealed record Entry(UnitRecord Unit, CandidateRecord Candidate, bool Won);

/// <summary>One candidate over all of a contest's selections. Only those that it completed count towards its scores.</summary>
internal sealed class Standing
{
    public Standing(List<Entry> entries)
    {
        Entries = entries;
        Completed = entries.FindAll(entry => entry.Candidate.State == CandidateState.Complete);
        Mean =
            Completed.Count == 0
                ? null
                : SelectionUnit.Mean(Completed.Select(entry => entry.Candidate.Validation!.Value));
        Wins = entries.Count(entry => entry.Won);
    }

    public IReadOnlyList<Entry> Entries { get; }

    public IReadOnlyList<Entry> Completed { get; }

    public double? Mean { get; }

    public int Wins { get; }

    public Settings Params => Entries[0].Candidate.Params;

    public Settings Group => Entries[0].Unit.Group;

    public CandidateTally Tally => CandidateTally.Of(Entries.Select(entry => entry.Candidate));

    public IEnumerable<(ValidationFold Fold, double Score)> FoldScores =>
        Completed.SelectMany(entry =>
            entry.Unit.Folds.Zip(entry.Candidate.Scores, (fold, score) => (fold, score.Score!.Value))
        );

    /// <summary>A compared parameter that a block leaves at its default is only in the group.</summary>
    public Value? this[string name] => Params[name] ?? Group[name];
}

/// <summary>
/// The candidates of one group, on the data that they were selected on: one dataset, or under two-stage several.
/// </summary>
internal sealed record Contest(string Data, Settings Group, int Selections, IReadOnlyList<Standing> Standings)
{
    public static List<Contest> AllOf(SearchRecord record) =>
        [
            .. record
                .Units.Where(unit =>
                    unit.Permutation == 0 && unit.Group[Selection.RoleKey] != (Value)Selection.Baseline
                )
                .GroupBy(unit => DataOf(unit, record.Spec.Protocol))
                .SelectMany(
                    data => data.GroupBy(unit => unit.Group),
                    (data, units) =>
                        new Contest(
                            data.Key,
                            units.Key.Without(Selection.RoleKey),
                            units.Count(),
                            StandingsOf(units)
                        )
                ),
        ];

    public string Title => Wording.Title(Data, Group);

    private static string DataOf(UnitRecord unit, ProtocolSpec protocol) =>
        protocol.Kind == ProtocolKind.TwoStage ? Wording.List(protocol.SelectOn) : unit.Folds[0].Dataset;

    private static List<Standing> StandingsOf(IEnumerable<UnitRecord> units) =>
        [
            .. units
                .SelectMany(unit =>
                    unit.Candidates.Select((own, position) => new Entry(unit, own, position == unit.Selected))
                )
                .GroupBy(entry => entry.Candidate.Params)
                .Select(entries => new Standing([.. entries])),
        ];
}
