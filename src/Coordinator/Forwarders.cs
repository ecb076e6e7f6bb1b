using System.Runtime.CompilerServices;
using EegSearch.Coordinator.Protocols;
using EegSearch.Coordinator.Reports;
using EegSearch.Coordinator.Reports.Csv;
using EegSearch.Coordinator.Results;
using EegSearch.Coordinator.Statistics;

// Programs compiled against release 0.1.0 look for these types in this assembly.
[assembly: TypeForwardedTo(typeof(CandidateRecord))]
[assembly: TypeForwardedTo(typeof(CandidateState))]
[assembly: TypeForwardedTo(typeof(FoldScore))]
[assembly: TypeForwardedTo(typeof(PlanSize))]
[assembly: TypeForwardedTo(typeof(PlannedFold))]
[assembly: TypeForwardedTo(typeof(PlannedTrial))]
[assembly: TypeForwardedTo(typeof(Refit))]
[assembly: TypeForwardedTo(typeof(SearchDataset))]
[assembly: TypeForwardedTo(typeof(SearchPlan))]
[assembly: TypeForwardedTo(typeof(SelectionUnit))]
[assembly: TypeForwardedTo(typeof(StopOutcome))]
[assembly: TypeForwardedTo(typeof(TestFit))]
[assembly: TypeForwardedTo(typeof(TrialOutcome))]
[assembly: TypeForwardedTo(typeof(TrialRole))]
[assembly: TypeForwardedTo(typeof(UnitProgress))]
[assembly: TypeForwardedTo(typeof(UnitRecord))]
[assembly: TypeForwardedTo(typeof(ValidationFold))]
[assembly: TypeForwardedTo(typeof(CsvTable))]
[assembly: TypeForwardedTo(typeof(CsvTables))]
[assembly: TypeForwardedTo(typeof(HtmlReport))]
[assembly: TypeForwardedTo(typeof(CsvCell))]
[assembly: TypeForwardedTo(typeof(CandidateTally))]
[assembly: TypeForwardedTo(typeof(ClassScores))]
[assembly: TypeForwardedTo(typeof(Comparison))]
[assembly: TypeForwardedTo(typeof(EpochRecord))]
[assembly: TypeForwardedTo(typeof(GroupResult))]
[assembly: TypeForwardedTo(typeof(PairComparison))]
[assembly: TypeForwardedTo(typeof(PermutationTest))]
[assembly: TypeForwardedTo(typeof(SearchCounts))]
[assembly: TypeForwardedTo(typeof(SearchRecord))]
[assembly: TypeForwardedTo(typeof(SearchResults))]
[assembly: TypeForwardedTo(typeof(SearchState))]
[assembly: TypeForwardedTo(typeof(SelectedCandidate))]
[assembly: TypeForwardedTo(typeof(SubjectScores))]
[assembly: TypeForwardedTo(typeof(TestRecord))]
[assembly: TypeForwardedTo(typeof(TestScores))]
[assembly: TypeForwardedTo(typeof(Timing))]
[assembly: TypeForwardedTo(typeof(TransferMatrix))]
[assembly: TypeForwardedTo(typeof(TransferRow))]
[assembly: TypeForwardedTo(typeof(TrialFailure))]
[assembly: TypeForwardedTo(typeof(TrialState))]
[assembly: TypeForwardedTo(typeof(Wording))]
[assembly: TypeForwardedTo(typeof(AnovaRow))]
[assembly: TypeForwardedTo(typeof(Interval))]
[assembly: TypeForwardedTo(typeof(TestOutcome))]

namespace EegSearch.Coordinator;

public sealed partial class CoordinatorOptions
{
    [Obsolete($"Use {nameof(MaxUploadBytes)}.")]
    public long MostUploadBytes
    {
        get => MaxUploadBytes;
        init => MaxUploadBytes = value;
    }

    [Obsolete($"Use {nameof(MaxTrials)}.")]
    public long MostTrials
    {
        get => MaxTrials;
        init => MaxTrials = value;
    }
}
