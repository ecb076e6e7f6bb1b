using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using EegSearch.Protos;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Folds;
using EegSearch.Shared.Input;
using EegSearch.Shared.Searches;

namespace EegSearch.Coordinator.Protocols;

/// <summary>
/// One division of a scope's segments into parts. The protobuf message and the keys are computed when a trial
/// first needs them.
/// </summary>
internal sealed class Split
{
    private const int KeyBytes = 16;

    private readonly Lazy<(PlannedFold Fold, string TrainingKey)> _planned;

    public Split(Scope scope, string name, SegmentSet train, SegmentSet? validation, SegmentSet? test)
    {
        (Scope, Name, Train, Validation, Test) = (scope, name, train, validation, test);
        _planned = new(Plan);
    }

    public Scope Scope { get; }

    /// <summary>
    /// Unique among the scope's splits, such as "outer 0, inner 1". Users see the name, and seeds are derived
    /// from it.
    /// </summary>
    public string Name { get; }

    public int Outer { get; init; }

    public int Inner { get; init; }

    /// <summary>What was kept whole when the test part was set aside: a subject, session, run, block or segment.</summary>
    public string? TestGrouping { get; init; }

    public string? ValidationGrouping { get; init; }

    /// <inheritdoc cref="DatasetDesign.IsRegrouped"/>
    public bool IsRegrouped { get; init; }

    /// <inheritdoc cref="DatasetDesign.IsPurged"/>
    public bool IsPurged { get; init; }

    public SegmentSet Train { get; }

    public SegmentSet? Validation { get; }

    public SegmentSet? Test { get; }

    /// <summary>
    /// The segments that come before the validation part's, and before the test part's, and are not scored.
    /// </summary>
    public (SegmentSet? Validation, SegmentSet? Test) Calibration { get; private set; }

    /// <summary>Whether the model is given the labels of those segments.</summary>
    public bool LabelsCalibration { get; private set; }

    public PlannedFold Fold => _planned.Value.Fold;

    /// <summary>A hash of what decides a learning curve: the shape, and the training and validation parts.</summary>
    public string TrainingKey => _planned.Value.TrainingKey;

    public static string Hash(string text) =>
        Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text)), 0, KeyBytes);

    public Split WithoutTest() => With(Scope, Name, Train, Validation, null);

    /// <summary>
    /// The split with each held-out subject's first segments set aside, in the validation part just as in the
    /// test part.
    /// </summary>
    public Split Calibrated(ProtocolSpec protocol)
    {
        var (validation, test) = (Divide(Validation), Divide(Test));
        var split = With(Scope, Name, Train, validation?.Others, test?.Others);
        (split.Calibration, split.LabelsCalibration) = (
            (validation?.Taken, test?.Taken),
            protocol.FineTune > 0
        );
        return split;

        (SegmentSet Taken, SegmentSet Others)? Divide(SegmentSet? part)
        {
            var first = new HashSet<int>();
            foreach (
                var own in Enumerable
                    .Range(0, part?.Count ?? 0)
                    .GroupBy(index => part!.SegmentAt(index).Subject)
            )
            {
                first.UnionWith(
                    own.Count() > protocol.Calibration
                        ? own.Take(protocol.Calibration)
                        : throw new InputException(
                            protocol.Place,
                            $"{Scope}: subject {own.Key} has {Plural.Count(own.Count(), "held-out segment")} in {Name}, so 'calibration: {protocol.Calibration}' leaves none to score. Lower it."
                        )
                );
            }

            return part?.Divide(first.Contains);
        }
    }

    /// <summary>Other parts that were grouped as these were.</summary>
    public Split With(Scope scope, string name, SegmentSet train, SegmentSet? validation, SegmentSet? test) =>
        new(scope, name, train, validation, test)
        {
            Outer = Outer,
            Inner = Inner,
            TestGrouping = TestGrouping,
            ValidationGrouping = ValidationGrouping,
            IsRegrouped = IsRegrouped,
            IsPurged = IsPurged,
        };

    private (PlannedFold, string) Plan()
    {
        var table = Scope.Dataset.Table;
        var parts = new Fold
        {
            Train = Train.ToPart(),
            Validation = PartOf(Validation, Calibration.Validation),
            Test = PartOf(Test, Calibration.Test),
        };
        var shape = $"{table.Rate:R} {table.Samples} {Quoted(table.Channels)} {Quoted(table.Classes)}";
        var trainingKey = Hash(
            $"{shape}\n{Contents(parts.Train, table)}\n{Contents(parts.Validation, table)}"
        );
        return (
            new PlannedFold(Scope.Dataset.Hash, Hash($"{trainingKey}\n{Contents(parts.Test, table)}"), parts),
            trainingKey
        );
    }

    private Part PartOf(SegmentSet? scored, SegmentSet? calibration)
    {
        var part = scored?.ToPart() ?? new();
        part.Calibration = calibration?.ToPart();
        if (!LabelsCalibration)
        {
            part.Calibration?.Labels.Clear();
        }

        return part;
    }

    private static string Quoted(IEnumerable<string> names) =>
        string.Join(',', names.Select(name => $"\"{JsonEncodedText.Encode(name)}\""));

    // Segments are listed in the part's order, because batches are drawn by position in the part.
    private static string Contents(Part part, DatasetTable table)
    {
        var text = new StringBuilder();
        foreach (var (index, segment) in part.Segments.Index())
        {
            text.Append(table.Segments[segment].Digest)
                .Append(':')
                .Append(index < part.Labels.Count ? part.Labels[index] : -1);
            if (part.Windows.Count > 0)
            {
                text.Append('@').AppendJoin(',', part.Windows[index].Windows);
            }

            text.Append(' ');
        }

        return part.Calibration is { } given ? $"{text}after {Contents(given, table)}" : text.ToString();
    }
}
