using EegSearch.Cli.Terminal;
using EegSearch.Eeg;
using EegSearch.Shared.Input;
using EegSearch.Shared.Models;
using EegSearch.Training.Export;
using EegSearch.Training.Steps;

namespace EegSearch.Cli.Commands.Predict;

/// <summary>
/// Labels recordings with one model, calibrating it on them as its search did on the test subjects.
/// </summary>
internal sealed class RecordingPredictor(
    ExportedModel model,
    string[]? events,
    Action<string> warn,
    HashSet<string> notes,
    CancellationToken cancellation
)
{
    private const int BatchSize = 64;

    private readonly SegmentTarget _target = new(
        model.Card.Input.Channels,
        model.Card.Input.Rate,
        model.Card.Input.Samples,
        model.Card.Classes
    );
    private readonly int _calibration = model.Settings.Get(AdaptationParameters.Calibration);
    private readonly bool _adapts = AdaptationParameters.Adapts(model.Settings);

    public List<SegmentPrediction> Predict(IEnumerable<string> paths)
    {
        var segments = paths.SelectMany(Read);
        if (!_adapts)
        {
            return [.. segments.Chunk(BatchSize).SelectMany(Predict)];
        }

        // A subject's files calibrate each other, so they are held together. The rows keep the order of the files.
        var all = segments.Index().ToList();
        return
        [
            .. all.GroupBy(each => each.Item.Segment.Domain.Subject)
                .SelectMany(own =>
                    own.Skip(_calibration)
                        .Zip(Predict([.. own.Select(each => each.Item)]), (each, prediction) =>
                            (each.Index, prediction)
                        )
                )
                .OrderBy(each => each.Index)
                .Select(each => each.prediction),
        ];
    }

    private static NewSegment Convert((ReadSegment Segment, bool? InTraining) read) =>
        new(read.Segment.Signals, read.Segment.Domain, read.Segment.Label);

    private IEnumerable<(ReadSegment Segment, bool? InTraining)> Read(string path)
    {
        var (training, count) = (new TrainingCheck(model, path, _target, events, cancellation), 0);
        foreach (
            var segment in SegmentReader.Read(model.Preparation, path, _target, events, cancellation, warn)
        )
        {
            count++;
            yield return (segment, training.Holds(segment));
        }

        if (count == 0)
        {
            throw new InputException(
                path,
                $"No whole segment of {_target.Samples / _target.Rate:0.###} s can be cut from it. 'eegsearch data inspect' shows its length and events."
            );
        }
    }

    private IEnumerable<SegmentPrediction> Predict((ReadSegment Segment, bool? InTraining)[] batch)
    {
        if (_adapts)
        {
            CheckCalibration(Array.ConvertAll(batch, each => each.Segment));
        }

        var (given, scored) = (batch[.._calibration], batch[_calibration..]);
        var rows = model.Predict(scored.Select(Convert), given.Select(Convert)).Chunk(_target.Classes.Count);
        return scored.Zip(rows, (each, probabilities) =>
            SegmentPrediction.Of(each.Segment, probabilities, _target.Classes) with
            {
                InTraining = each.InTraining,
            }
        );
    }

    // An ensemble's members share their notes, so that each is said once.
    private void Note(string note)
    {
        if (notes.Add(note))
        {
            Output.Note(note);
        }
    }

    private void CheckCalibration(ReadSegment[] subject)
    {
        var (file, name) = (subject[0].File, subject[0].Domain.Subject);
        var whose = name == file ? file : $"subject {name}";
        if (subject.Length <= _calibration)
        {
            throw new InputException(
                file,
                $"The model calibrates on a subject's first {Plural.Count(_calibration, "segment")}, and {whose} has only {subject.Length:N0}. Give more of their recordings."
            );
        }

        if (
            model.Settings.Get(AdaptationParameters.FineTune) > 0
            && subject.Take(_calibration).Any(segment => segment.Label is null)
        )
        {
            throw new InputException(
                file,
                $"The model is fine-tuned on a subject's first {Plural.Count(_calibration, "segment")}, so their events must tell their classes. Give a labelled recording of {whose} first."
            );
        }

        if (_calibration > 0)
        {
            Note(
                $"The first {Plural.Count(_calibration, "segment")} of {whose} calibrated the model, and {(_calibration == 1 ? "is" : "are")} not labelled."
            );
        }

        var adapt = model.Settings.Get(AdaptationParameters.Adapt);
        if (
            model.Settings.Get(AdaptationParameters.Align) != Alignment.None
            && (adapt == Adaptation.Session || (adapt == Adaptation.None && !model.Knows(name)))
        )
        {
            Note(
                $"The model was aligned to the {Plural.Count(subject.Length, "segment")} of {whose}, without their labels."
            );
        }
    }
}
