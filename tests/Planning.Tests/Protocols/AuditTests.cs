using CsCheck;
using EegSearch.Coordinator.Audit;
using EegSearch.Coordinator.Protocols;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Randomness;
using EegSearch.Shared.Searches;
using EegSearch.Tests;
using static EegSearch.Planning.Tests.Protocols.InMemorySearch;

namespace EegSearch.Planning.Tests.Protocols;

/// <summary>Every segment here lasts one second.</summary>
public sealed class AuditTests
{
    private const string Svm = "space: {model: svm}\n";

    [Fact]
    public void Plan_OfLabelsInARandomOrder_HasNoFindingAndTheFoldsOfTheFirstRelease() =>
        Assert.All(
            Gen.Select(Gen.Int[1, 8], Gen.Int[1, 4], Gen.Int[15, 60], Gen.Int[1, 5], Gen.ULong).Cases(200),
            drawn =>
            {
                var (subjects, runs, each, odds, seed) = drawn;
                var random = new SeededRandom(seed);
                var table = Design(
                    subjects * runs * each,
                    index =>
                        index % each < 6 ? index % 2
                        : random.Next(odds + 1) == 0 ? 1
                        : 0,
                    subject: index => $"{index / each / runs}",
                    run: index => index / each % runs
                );
                var text = $"{Svm}protocol: {{kind: holdout, train: per-subject}}";

                Assert.Empty(DatasetAudit.Of(table).Dependences);
                Assert.Equal(Keys(ReleasedPlan(text, table)), Keys(Plan(text, table)));
            }
        );

    [Fact]
    public void Plan_OfAnyDependentDesign_RunsIfItRanAndHidesNoSharedSamples() =>
        Assert.All(
            Gen.Select(
                    Gen.Int[2, 30],
                    Gen.Int[2, 12],
                    Gen.Double[0.1, 1.5],
                    Gen.Int[1, 4],
                    Gen.Bool,
                    Gen.ULong
                )
                .Cases(300),
            drawn =>
            {
                var (units, each, stride, runs, nested, seed) = drawn;
                var random = new SeededRandom(seed);
                int[] labels =
                [
                    .. Enumerable.Range(0, units).Select(unit => unit < 2 ? unit : random.Next(2)),
                ];
                var table = Design(
                    units * each,
                    index => labels[index / each],
                    run: index => index * runs / (units * each),
                    start: index => index * stride
                );
                var text = $"{Svm}protocol: {(nested ? "nested-cv" : "holdout")}\npermutations: 2";
                if (Record.Exception(() => ReleasedPlan(text, table)) is not null)
                {
                    return;
                }

                var plan = Plan(text, table);

                var overlaps = TestFolds(plan)
                    .Any(fold =>
                        fold.Train.Any(trained =>
                            fold.Test.Any(tested => Math.Abs(trained - tested) * stride < 0.94)
                        )
                    );
                Assert.True(!overlaps || plan.Design.IsLeaky);
            }
        );

    [Fact]
    public void Plan_OfOneClassInEachRun_SplitsAsSplitByRunDoesAndSaysWhy()
    {
        var table = Design(160, index => index / 20 % 2, run: index => index / 20);

        var plan = Plan(Svm, table);

        Assert.Equal(Keys(Plan($"{Svm}protocol: {{split_by: run}}", table)), Keys(plan));
        Assert.Equal(
            "a: each run or file holds only one class. So it is split by run, with related segments in one fold.",
            Assert.Single(plan.Warnings)
        );
        Assert.Equal("run", DatasetAudit.Of(table).Unit);
    }

    [Fact]
    public void Plan_OfFewerRunsThanFolds_MakesFewerFoldsAndValidatesByWhatIsLeft()
    {
        var plan = Plan(
            $"{Svm}protocol: {{outer_folds: 10}}",
            Design(80, index => index / 20 % 2, run: index => index / 20)
        );

        Assert.Equal([20, 20, 20, 20], TestFolds(plan).Select(fold => fold.Test.Count));
        Assert.Equal(["segment"], plan.Design["a"].ValidationGroupings);
        Assert.Contains(
            "a: there are too few independent runs for 10 outer folds, so 4 are made.",
            plan.Warnings
        );
        Assert.False(plan.Design.IsLeaky);
    }

    [Theory]
    [InlineData(2, "", "at least two runs")]
    [InlineData(8, "split_by: segment", "Remove 'split_by'")]
    public void Plan_ThatDividesRunsOfOneClass_IsLeakyWithTheRemedy(int runs, string protocol, string remedy)
    {
        var plan = Plan(
            $"{Svm}protocol: {{{protocol}}}",
            Design(runs * 20, index => index / 20 % 2, run: index => index / 20)
        );

        var leak = Assert.Single(plan.Design.Leaks);
        Assert.Equal("run", leak.Kind);
        Assert.Contains(remedy, leak.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Plan_OfRunsWithVeryDifferentMixes_KeepsRunsWhole()
    {
        var table = Design(
            240,
            index => (index % 5 == 0 ? 1 : 0) ^ (index / 40 % 2),
            run: index => index / 40
        );

        Assert.Equal(["run"], Plan(Svm, table).Design["a"].TestGroupings);
    }

    [Theory]
    [InlineData(2, true)]
    [InlineData(10, false)]
    public void Plan_OfBlocksOfTime_KeepsThemWholeOrIsLeaky(int blocks, bool leaky)
    {
        var plan = Plan(Svm, Design(blocks * 12, index => index / 12 % 2));

        Assert.Equal(leaky ? ["blocks"] : [], plan.Design.Leaks.Select(leak => leak.Kind));
        Assert.Equal(
            leaky,
            TestFolds(plan)
                .Any(fold =>
                    fold.Train.Select(index => index / 12)
                        .Intersect(fold.Test.Select(index => index / 12))
                        .Any()
                )
        );
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Plan_OfAnArraySortedByClass_IsLeakyOnlyIfItsSignalsDrift(bool drifts)
    {
        var table = Design(80, index => index / 40);
        table = table with
        {
            Provenance = table.Provenance! with
            {
                Recordings = [new SourceRecording("array", IsCut: true)],
                Drifts = drifts,
            },
        };

        Assert.Equal(drifts, Plan(Svm, table).Design.IsLeaky);
    }

    [Fact]
    public void Plan_OfOneChainOfOverlappingStimuli_TestsStretchesAndDropsTheirNeighboursFromTraining()
    {
        var random = new SeededRandom(1);
        var table = Design(400, _ => random.Next(5) == 0 ? 1 : 0, start: index => index * 0.4);

        var plan = Plan(Svm, table);

        var folds = TestFolds(plan);
        Assert.Equal(Enumerable.Range(0, 400), folds.SelectMany(fold => fold.Test).Order());
        Assert.All(folds, fold =>
            Assert.Equal(
                Enumerable
                    .Range(0, 400)
                    .Where(index => fold.Test.All(tested => Math.Abs(tested - index) > 2)),
                fold.Train
            )
        );
        Assert.Equal((false, "segment"), (plan.Design.IsLeaky, DatasetAudit.Of(table).Unit));
    }

    [Fact]
    public void Plan_OfSegmentsThatShareOneSample_HasNoFinding() =>
        Assert.Empty(
            DatasetAudit.Of(Design(40, index => index % 2, start: index => index * 127 / 128.0)).Dependences
        );

    [Fact]
    public void Plan_OfSubjectsThatAreCopies_KeepsEachWithItsCopyOrIsLeaky()
    {
        var table = Design(120, index => index % 2, subject: index => $"{index / 20}");
        table = table with
        {
            Provenance = table.Provenance! with
            {
                Shared =
                [
                    .. Enumerable.Range(60, 60).Select(index => new SharedSamples(index, index - 60, 0)),
                ],
            },
        };

        Assert.All(TestFolds(Plan(Svm, table)), fold =>
            Assert.Equal(fold.Test.Take(20).Select(index => index + 60), fold.Test.Skip(20))
        );
        Assert.Equal(
            "copies",
            Assert.Single(Plan($"{Svm}protocol: {{split_by: subject}}", table).Design.Leaks).Kind
        );
    }

    [Theory]
    [InlineData("S01_day1 S01_day2 S02_day1", 2)]
    [InlineData("s1 sub-01 1 Subject01 s2", 2)]
    [InlineData("A01T A01E A02T A02E", 2)]
    [InlineData("anna_pre anna_post ben-pre", 2)]
    [InlineData("01-run4-epo 01-run8-epo 02-run4-epo", 2)]
    [InlineData("s1 s10 s11 s2", 4)]
    [InlineData("control1 patient1 site1_01 site1_02 anna hannah", 6)]
    public void Audit_OfSubjectsNames_JoinsThoseThatSuggestOnePerson(string names, int people)
    {
        var subjects = names.Split(' ');

        Assert.Equal(
            people,
            DatasetAudit
                .Of(Design(subjects.Length * 10, index => index % 2, subject: index => subjects[index / 10]))
                .People.Count
        );
    }

    [Fact]
    public void Plan_OfOnePersonUnderTwoNames_IsLeakyOnlyWhereItClaimsUnseenSubjects()
    {
        var table = Design(120, index => index % 2, subject: index => $"S{index / 20}_day{index / 10 % 2}");

        Assert.False(Plan(Svm, table).Design.IsLeaky);
        Assert.False(Plan($"{Svm}protocol: {{split_by: segment}}", table).Design.IsLeaky);
        Assert.Equal(
            "same-person",
            Assert.Single(Plan($"{Svm}protocol: {{split_by: subject}}", table).Design.Leaks).Kind
        );
    }

    [Theory]
    [InlineData("recording", 0.5, true)]
    [InlineData("recording", 100, false)]
    [InlineData("another", 0, false)]
    public void TwoStage_OnTheSameFileFilteredDifferently_IsLeakyWhereTheTimesMeet(
        string recording,
        double offset,
        bool leaky
    )
    {
        var selection = Design(40, index => index % 2);
        var confirmation = selection with
        {
            Segments =
            [
                .. selection.Segments.Select(segment =>
                    segment with
                    {
                        Digest = $"filtered {segment.Digest}",
                    }
                ),
            ],
            Provenance = Provenances.OfOneRecording(
                Enumerable.Range(0, 40).Select(index => index + offset),
                recording
            ),
        };

        Assert.Equal(
            leaky,
            Plan(
                $"{Svm}protocol: {{kind: two-stage, select_on: a, confirm_on: b}}",
                selection,
                confirmation
            ).Design.IsLeaky
        );
    }

    [Theory]
    [InlineData("all", true)]
    [InlineData("[C3]", false)]
    public void Plan_WithAChannelThatHoldsTheLabel_IsLeakyIfACandidateReadsIt(string channels, bool leaky)
    {
        var table = Design(40, index => index % 2);
        table = table with { Provenance = table.Provenance! with { LabelChannels = ["C4"] } };

        Assert.Equal(leaky, Plan($"space: {{model: svm, channels: {channels}}}", table).Design.IsLeaky);
    }

    [Fact]
    public void Permutations_OfOneLabelForEachPerson_MoveLabelsBetweenPeople()
    {
        var table = Design(120, index => index / 10 % 2, subject: index => $"{index / 10}");

        var search = new InMemorySearch(Plan($"{Svm}permutations: 5", table));

        var orders = search
            .Units.GroupBy(unit => unit.Permutation)
            .Select(units =>
            {
                var parts = units
                    .SelectMany(unit => unit.Tests)
                    .Select(test => search[test.Trial].Fold.Parts.Test);
                var people = parts
                    .SelectMany(part => part.Segments.Zip(part.Labels))
                    .GroupBy(item => item.First / 10, item => item.Second);
                return string.Concat(
                    people.OrderBy(person => person.Key).Select(person => person.Distinct().Single())
                );
            })
            .ToList();
        Assert.Equal(6, orders.Distinct().Count());
        Assert.All(orders, order => Assert.Equal("000000111111", string.Concat(order.Order())));
    }

    [Theory]
    [InlineData("best", "roc-auc", "best-roc-auc", 0)]
    [InlineData("best", "accuracy", "best-accuracy", 0)]
    [InlineData("best-accuracy", "roc-auc", "best-accuracy", 1)]
    [InlineData("best-loss", "roc-auc", "best-loss", 0)]
    public void Keep_BesideAMetric_FollowsItOrWarns(string keep, string metric, string trained, int warnings)
    {
        var plan = Plan(
            $"space: {{model: eegnet, keep: {keep}}}\nprotocol: {{metric: {metric}}}",
            Table(subjects: 6)
        );

        Assert.All(plan.TypicalTrials, trial => Assert.Equal(trained, $"{trial.Settings["keep"]}"));
        Assert.Equal(warnings, plan.Warnings.Count);
    }

    [Theory]
    [InlineData("accuracy", 1)]
    [InlineData("balanced-accuracy", 0)]
    public void Plan_OfImbalancedClasses_WarnsUnderAccuracy(string metric, int warnings) =>
        Assert.Equal(
            warnings,
            Plan($"{Svm}protocol: {{metric: {metric}}}", Design(100, index => index % 4 == 0 ? 1 : 0))
                .Warnings.Count(warning => warning.Contains("accuracy of 75%", StringComparison.Ordinal))
        );

    private static DatasetTable Design(
        int segments,
        Func<int, int> label,
        Func<int, string>? subject = null,
        Func<int, int>? run = null,
        Func<int, double>? start = null
    )
    {
        var all = Enumerable.Range(0, segments);
        return new DatasetTable(
            128,
            128,
            ["C3", "C4"],
            ["left", "right"],
            [
                .. all.Select(index => new Segment(
                    label(index),
                    subject?.Invoke(index) ?? "1",
                    "1",
                    $"{run?.Invoke(index)}",
                    $"{index}"
                )),
            ]
        )
        {
            Provenance = Provenances.OfOneRecording(all.Select(start ?? (index => index))),
        };
    }

    private static SearchPlan ReleasedPlan(string text, DatasetTable table) =>
        SearchPlan.Outline(
            SearchFile.Parse(
                new SearchSource("search.yaml", $"datasets: {{a: {{files: x.npz}}}}\n{text}", [])
            ),
            [new SearchDataset("a", "hash 0", table)],
            audited: false
        );

    private static IEnumerable<string> Keys(SearchPlan plan) => plan.TypicalTrials.Select(trial => trial.Key);

    private static List<(IList<int> Train, IList<int> Test)> TestFolds(SearchPlan plan) =>
        [
            .. new InMemorySearch(plan)
                .Trials.Where(trial => trial is { Role: TrialRole.Test, Permuted: false })
                .Select(trial =>
                    ((IList<int>)trial.Fold.Parts.Train.Segments, (IList<int>)trial.Fold.Parts.Test.Segments)
                ),
        ];
}
