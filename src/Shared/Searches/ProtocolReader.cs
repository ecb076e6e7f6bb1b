using EegSearch.Shared.Datasets;
using EegSearch.Shared.Documents;
using EegSearch.Shared.Input;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Pipelines;
using EegSearch.Shared.Scoring;

namespace EegSearch.Shared.Searches;

/// <summary>Reads <c>protocol</c>. The space is null where it has errors of its own.</summary>
internal sealed class ProtocolReader(
    Block block,
    IReadOnlyList<string> datasets,
    SearchSpace? space,
    StepCatalog steps
)
{
    private const double DefaultShare = 0.2;
    private const double DefaultConfirmationShare = 0.15;

    // Null while the kind is misspelt, when no key can be called misplaced.
    private readonly ProtocolKind? _kind = block["kind"] is { } kind
        ? kind.Choice<ProtocolKind>()
        : ProtocolKind.NestedCv;

    public ProtocolSpec Read()
    {
        var kind = _kind ?? ProtocolKind.NestedCv;
        var usualTrain = kind is ProtocolKind.TwoStage or ProtocolKind.Transfer
            ? TrainMode.PerSubject
            : TrainMode.Pooled;
        var spec = new ProtocolSpec
        {
            Kind = kind,
            Place = block.Place,
            Train = block["train"]?.Choice<TrainMode>() ?? usualTrain,
            SplitBy = block["split_by"]?.Choice<SplitBy>(),
            Compare = block["compare"] is { } compare ? ReadCompare(compare) : [],
            Metric = block["metric"]?.Choice<Metric>() ?? Metric.Accuracy,
            Repeats = block["repeats"]?.Integer(1, SearchLimits.Repeats) ?? 1,
            Controls = block["controls"]?.Flag() ?? true,
            Ensemble = block["ensemble"]?.Integer(1, SearchLimits.Ensemble) ?? 1,
            PreferFirst = block["prefer_first"]?.Integer(0, SearchLimits.Candidates) ?? 0,
        };
        if (
            spec is { Train: TrainMode.PerSubject, SplitBy: SplitBy.Subject, Kind: not ProtocolKind.TwoStage }
        )
        {
            Refuse(
                "split_by",
                "A model of one subject cannot be split by subject. Use session, run or segment."
            );
        }

        if (spec is { Kind: ProtocolKind.Transfer, Train: TrainMode.Pooled })
        {
            Refuse("train", "transfer trains on each subject and on all of them. Remove 'train'.");
        }

        if (spec is { Kind: ProtocolKind.CrossDataset, Train: TrainMode.PerSubject })
        {
            Refuse("train", "cross-dataset trains one model on all subjects of 'train_on'. Remove 'train'.");
        }

        return ReadAdaptation(ReadStages(ReadParts(ReadFolds(spec))));
    }

    private static int? ReadFoldCount(Field? field)
    {
        if (field?.Node is not ScalarNode { Number: null } word)
        {
            return field?.Integer(2, SearchLimits.Folds);
        }

        if (!Names.Match("all", word.Text))
        {
            field.Refuse($"a whole number from 2 to {SearchLimits.Folds}, or all");
        }

        return ProtocolSpec.AllFolds;
    }

    private ProtocolSpec ReadAdaptation(ProtocolSpec spec)
    {
        var calibration = block["calibration"]?.Integer(0, 100_000) ?? 0;
        spec = spec with
        {
            Calibration = calibration,
            FineTune = block["fine_tune"]?.Integer(0, 1000) ?? 0,
            Adapt = block["adapt"]?.Choice<Adaptation>()
                ?? (calibration > 0 ? Adaptation.Calibration : Adaptation.None),
        };
        if (
            block["calibration"] is null or { Node: ScalarNode { Number: 0 } }
            && (
                spec.FineTune > 0 ? "fine_tune"
                : spec.Adapt == Adaptation.Calibration ? "adapt"
                : null
            )
                is { } key
        )
        {
            Refuse(
                key,
                $"'{key}' needs to know how many first segments of a tested subject it may use. Add that, such as 'calibration: 20'."
            );
        }

        if (calibration > 0 && spec.SplitBy == SplitBy.Window)
        {
            Refuse(
                "calibration",
                "'calibration' counts whole segments, so it cannot be used with 'split_by: window'."
            );
        }

        return spec;
    }

    private ProtocolSpec ReadFolds(ProtocolSpec spec)
    {
        var select = Key("select", ProtocolKind.NestedCv)?.Choice<SelectMode>();
        if (select is not null && spec.Train == TrainMode.Pooled)
        {
            Refuse(
                "select",
                "'select' says whether the subjects' own models share a selection. Add 'train: per-subject', or remove it."
            );
        }

        return spec with
        {
            OuterFolds = ReadFoldCount(Key("outer_folds", ProtocolKind.NestedCv)) ?? spec.OuterFolds,
            InnerFolds = ReadFoldCount(Key("inner_folds", ProtocolKind.NestedCv, ProtocolKind.CrossDataset))
                ?? spec.InnerFolds,
            Select = select ?? SelectMode.PerSubject,
            SelectAcrossFolds = Key("select_across_folds", ProtocolKind.NestedCv)?.Flag() ?? false,
        };
    }

    private ProtocolSpec ReadParts(ProtocolSpec spec)
    {
        ProtocolKind[] owners = [ProtocolKind.Holdout, ProtocolKind.TwoStage, ProtocolKind.Transfer];
        var validation = ReadPart(Key("validation", owners));
        var test = ReadPart(Key("test", owners));
        var selectValidation = ReadPart(Key("select_validation", ProtocolKind.TwoStage));
        if (!owners.Contains(spec.Kind))
        {
            return spec;
        }

        var twoStage = spec.Kind == ProtocolKind.TwoStage;
        var usual = Share(twoStage ? DefaultConfirmationShare : DefaultShare);
        spec = spec with
        {
            Validation = validation ?? usual,
            Test = test ?? usual,
            SelectValidation = twoStage
                ? selectValidation ?? Share(validation?.Fraction ?? DefaultShare)
                : null,
        };
        if (spec.Validation.Fraction + spec.Test.Fraction >= 1)
        {
            Refuse(
                "test",
                $"'validation' ({spec.Validation.Fraction}) and 'test' ({spec.Test.Fraction}) leave nothing to train on."
            );
        }

        if (
            spec.Train == TrainMode.PerSubject
            && (spec.Validation.By == SplitBy.Subject || spec.Test.By == SplitBy.Subject)
        )
        {
            var key = spec.Test.By == SplitBy.Subject ? "test" : "validation";
            Refuse(
                key,
                $"Each subject has a model of their own here, so '{key}' cannot name subjects. Name sessions or runs."
            );
        }

        return spec;
    }

    private ProtocolSpec ReadStages(ProtocolSpec spec)
    {
        var selectOn = ReadDatasetNames("select_on", ProtocolKind.TwoStage);
        var confirmOn = ReadDatasetNames("confirm_on", ProtocolKind.TwoStage);
        var trainOn = ReadDatasetNames("train_on", ProtocolKind.CrossDataset);
        var testOn = ReadDatasetNames("test_on", ProtocolKind.CrossDataset);
        if (trainOn.Intersect(testOn).FirstOrDefault() is { } trained)
        {
            Refuse(
                "test_on",
                $"'{trained}' is also in 'train_on', so it would be tested on what it was trained on. Test on other data."
            );
        }

        if (selectOn.Intersect(confirmOn).FirstOrDefault() is { } both)
        {
            Refuse(
                "confirm_on",
                $"'{both}' is also in 'select_on', so its test segments would steer the selection. Confirm on other data."
            );
        }

        var baseline = Key("baseline", ProtocolKind.TwoStage) is { } field
            ? new SpaceReader(steps).ReadCandidate(field)
            : null;
        return spec with
        {
            SelectOn = selectOn,
            ConfirmOn = confirmOn,
            TrainOn = trainOn,
            TestOn = testOn,
            Baseline = baseline is null ? null : WithCommonSettings(baseline),
        };
    }

    // For a fair comparison, the baseline inherits the candidates' training and input parameters unless it sets its own.
    private Settings WithCommonSettings(Settings baseline)
    {
        var own = steps.ParametersOf(steps.ModelOf(baseline)).Select(parameter => parameter.Name);
        var common = steps.CommonParameters.Select(parameter => parameter.Name).Intersect(own).ToList();
        return (space?.Blocks is [var first, ..] ? first.Dimensions : [])
            .Where(dimension => common.Contains(dimension.Name) && baseline[dimension.Name] is null)
            .Where(dimension =>
                space!.Blocks.All(each =>
                    each[dimension.Name]?.Values is [var only] && only == dimension.Values[0]
                )
            )
            .Aggregate(baseline, (settings, dimension) => settings.With(dimension.Name, dimension.Values[0]));
    }

    private List<string> ReadDatasetNames(string key, ProtocolKind owner)
    {
        var field = _kind == owner ? block.Require(key, "[a dataset's name]") : Key(key, owner);
        if (field is { Items.Count: 0 })
        {
            Refuse(key, $"'{key}' is an empty list. Name at least one dataset.");
        }

        return ReadNames(field, datasets, name => $"'{key}' names '{name}', which is not in 'datasets'.");
    }

    private List<string> ReadCompare(Field field)
    {
        if (space is null or { Blocks.Count: 0 })
        {
            return [];
        }

        var dimensions = space.Blocks.SelectMany(each => each.Dimensions).ToList();
        List<string> known = [.. dimensions.Select(dimension => dimension.Name).Distinct()];
        var names = ReadNames(field, known, name => $"'compare' names '{name}', which is not in 'space'.");
        if (
            dimensions.Find(dimension => dimension.Range is not null && names.Contains(dimension.Name)) is
            { } range
        )
        {
            Refuse(
                "compare",
                $"'{range.Name}' is a range, which has no values to compare. List them instead."
            );
        }

        return names;
    }

    private static List<string> ReadNames(
        Field? field,
        IReadOnlyList<string> known,
        Func<string, string> unknown
    )
    {
        var names = new List<string>();
        foreach (var item in field?.Items ?? [])
        {
            if (item.Text() is not { } name || names.Contains(name))
            {
                continue;
            }

            if (known.Contains(name))
            {
                names.Add(name);
            }
            else
            {
                item.Errors.Add(item.Place, $"{unknown(name)} {Spelling.Advise(name, known)}");
            }
        }

        return names;
    }

    private static PartSpec? ReadPart(Field? field)
    {
        switch (field?.Node)
        {
            case null:
                return null;
            case ScalarNode { Number: > 0 and < 1 and var share }:
                return Share(share);
            case ScalarNode { Number: { } number, Quoted: false } scalar
                when number <= 0 || !scalar.Text.All(char.IsAsciiDigit):
                field.Refuse("a fraction between 0 and 1, or names such as {sessions: [2]}");
                return null;
            case MappingNode:
                return field.Block(names => ReadNamedPart(field.Key, names));
            default:
                return Named(field, null);
        }
    }

    private static PartSpec? ReadNamedPart(string key, Block names)
    {
        var given = new[] { SplitBy.Subject, SplitBy.Session, SplitBy.Run }
            .SelectMany(by =>
                new[] { (By: by, Field: names[Names.Of(by) + "s"]), (By: by, Field: names[Names.Of(by)]) }
            )
            .Where(part => part.Field is not null)
            .ToList();
        if (given is [var only])
        {
            return Named(only.Field!, only.By);
        }

        names.Errors.Add(
            names.Place,
            $"'{key}' takes one of subjects, sessions and runs, such as '{key}: {{sessions: [2]}}'."
        );
        return null;
    }

    private static PartSpec Share(double fraction) => new(fraction, null, []);

    private static PartSpec? Named(Field field, SplitBy? by) =>
        field.Labels() is { } names
            ? new PartSpec(null, by, [.. names.Select(GroupNames.Normalize).Distinct()])
            : null;

    private Field? Key(string key, params ProtocolKind[] owners)
    {
        if (_kind is not { } kind || owners.Contains(kind))
        {
            return block[key];
        }

        block.Forbid(
            key,
            $"has no meaning under {Names.Of(kind)}; it belongs to {string.Join(", ", owners.Select(Names.Of))}. "
                + "Remove it, or change the protocol's 'kind'."
        );
        return null;
    }

    private void Refuse(string key, string message) =>
        block.Errors.Add(block[key]?.Place ?? block.Place, message);
}
