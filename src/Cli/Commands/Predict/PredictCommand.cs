using System.CommandLine;
using EegSearch.Cli.Options;
using EegSearch.Cli.Terminal;
using EegSearch.Eeg;
using EegSearch.Shared.Input;
using EegSearch.Training.Export;

namespace EegSearch.Cli.Commands.Predict;

internal static class PredictCommand
{
    private const int BatchSize = 64;

    private static readonly Argument<string> _folder = new("model-dir")
    {
        Description = "A folder that export wrote",
    };

    private static readonly Argument<string[]> _recordings = new("recording")
    {
        Description = "Files in any format that can be read",
        Arity = ArgumentArity.OneOrMore,
    };

    private static readonly Option<string[]> _events = new("--event")
    {
        Description = "Cut segments at this event, and not at those of the model's classes. May be repeated",
        HelpName = "LABEL",
    };

    private static readonly Option<string?> _out = new("--out")
    {
        Description = "Write the predictions as CSV",
        HelpName = "FILE.csv",
    };

    public static Command Create()
    {
        var command = new ExampleCommand(
            "predict",
            "Label new recordings with an exported model",
            "eegsearch predict models S011R04.edf S011R08.edf",
            "eegsearch predict models new.vhdr --event cue --out labels.csv"
        )
        {
            _folder,
            _recordings,
            _events,
            _out,
            CommonOptions.Json,
        };
        command.SetAction((parsed, cancellation) => Task.Run(() => Run(parsed, cancellation), cancellation));
        return command;
    }

    private static void Run(ParseResult parsed, CancellationToken cancellation)
    {
        var (recordings, csv) = (parsed.GetRequiredValue(_recordings), parsed.GetValue(_out));
        if (csv is not null)
        {
            PredictionCsv.CheckDestination(csv, recordings);
        }

        var model = ModelFolder.Open(parsed.GetRequiredValue(_folder));
        var document = Label(model, recordings, parsed.GetValue(_events), cancellation);
        if (csv is not null)
        {
            PredictionCsv.Write(csv, document);
            Output.Note($"Wrote {csv}");
        }

        if (parsed.GetValue(CommonOptions.Json))
        {
            Output.Json(document, PredictionJson.Default.PredictionDocument);
        }
        else
        {
            PredictionView.Show(document, withRows: csv is null);
        }
    }

    private static PredictionDocument Label(
        ExportedModel model,
        string[] recordings,
        string[]? events,
        CancellationToken cancellation
    )
    {
        var card = model.Card;
        var target = new SegmentTarget(
            card.Input.Channels,
            card.Input.Rate,
            card.Input.Samples,
            card.Classes
        );
        var (predictions, warnings) = (new List<SegmentPrediction>(), new List<string>());
        if (card.Source.Leaky)
        {
            Warn(
                "Leaky: the search that chose this model used a leaky procedure, so expect less than it reported."
            );
        }

        foreach (var path in recordings)
        {
            var before = predictions.Count;
            var training = new TrainingCheck(model, path, target, events, cancellation);
            var segments = SegmentReader.Read(model.Preparation, path, target, events, cancellation, Warn);
            foreach (var batch in segments.Chunk(BatchSize))
            {
                var rows = model
                    .Predict([.. batch.Select(segment => segment.Signals)])
                    .Chunk(card.Classes.Count);
                predictions.AddRange(
                    batch.Zip(rows, (segment, probabilities) =>
                        SegmentPrediction.Of(segment, probabilities, card.Classes) with
                        {
                            InTraining = training.Holds(segment),
                        }
                    )
                );
            }

            if (predictions.Count == before)
            {
                throw new InputException(
                    path,
                    $"No whole segment of {target.Samples / target.Rate:0.###} s can be cut from it. "
                        + "'eegsearch data inspect' shows its length and events."
                );
            }
        }

        if (predictions.Count(prediction => prediction.InTraining == true) is > 0 and var seen)
        {
            Warn(
                $"{seen:N0} of the {Plural.Count(predictions.Count, "segment")} {(seen == 1 ? "was" : "were")} in the model's training data, "
                    + "so how they are predicted says nothing of new data."
            );
        }

        return PredictionDocument.Of(card, predictions, warnings);

        void Warn(string warning)
        {
            warnings.Add(warning);
            Output.Warning(warning);
        }
    }
}
