using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;
using EegSearch.Shared.Models;
using EegSearch.Training.Networks.TorchScript;
using EegSearch.Training.Saving;
using EegSearch.Training.Steps;
using EegSearch.Training.Transforms;

namespace EegSearch.Training.Export;

/// <summary>An exported model on disk: its card, its weights, and its ONNX graph if every step has an ONNX form.</summary>
public static class ModelFolder
{
    public const string CardName = "model.json";
    public const string WeightsName = "model.safetensors";
    public const string OnnxName = "model.onnx";
    internal const string TorchScriptName = "model.pt";

    private const string TrainingName = "training-segments.json";
    private const int MaxFolderDepth = 3;
    private const int MaxChoicesShown = 20;

    /// <summary>Writes a trial's model, in place of any that the folder holds.</summary>
    public static void Write(string folder, byte[] model, ExportedModelInfo info)
    {
        using var draft = new FolderDraft();
        Draft(draft, folder, model, info);
        Clear(folder);
        draft.Commit();
    }

    /// <summary>Adds a model's files to a draft, and returns its card.</summary>
    internal static ModelCard Draft(FolderDraft draft, string folder, byte[] model, ExportedModelInfo info)
    {
        var saved = SavedModel.Load(model, $"the model of {info.SearchName}");
        var card = Describe(saved, info, Hash(model));
        try
        {
            if (saved.Definition is TorchScriptModel)
            {
                var (file, note) = TorchScriptFile.Write(saved);
                draft.Add(Path.Combine(folder, TorchScriptName), file);
                card = card with { Note = note };
            }
            else
            {
                draft.Add(Path.Combine(folder, OnnxName), OnnxModel.Write(saved));
            }
        }
        catch (NoOnnxFormException missing)
        {
            card = card with
            {
                Note =
                    $"{missing.Message}, so there is no {OnnxName}. Apply the model with 'eegsearch predict'.",
            };
        }

        draft.Add(Path.Combine(folder, WeightsName), model);
        draft.Add(Path.Combine(folder, TrainingName), info.TrainingSegments);
        draft.Add(Path.Combine(folder, CardName), Encoding.UTF8.GetBytes(card.ToJson()));
        return card;
    }

    /// <summary>
    /// Makes the folder, or takes a model's files out of it. The card goes first and is written last, so a
    /// folder with a card is whole.
    /// </summary>
    internal static void Clear(string folder)
    {
        Directory.CreateDirectory(folder);
        foreach (var name in (string[])[CardName, OnnxName, TorchScriptName, TrainingName, WeightsName])
        {
            File.Delete(Path.Combine(folder, name));
        }
    }

    /// <summary>Opens the model in a folder, or the only one beneath it.</summary>
    /// <exception cref="InputException">There is none or several, or it is damaged or from a newer release.</exception>
    public static ExportedModel Open(string path)
    {
        var folder = Locate(path);
        var (cardPath, weightsPath) = (Path.Combine(folder, CardName), Path.Combine(folder, WeightsName));
        var card = ModelCard.Read(cardPath);
        var weights = File.Exists(weightsPath)
            ? File.ReadAllBytes(weightsPath)
            : throw new InputException(
                weightsPath,
                "The file is missing. Copy the whole folder, or export it again."
            );
        if (Hash(weights) != card.WeightsSha256)
        {
            throw new InputException(
                weightsPath,
                $"The file is damaged, or belongs to another {CardName}. Copy or export both again."
            );
        }

        // Channels and classes may be renamed in the card, to suit another laboratory's files.
        var saved = SavedModel.Load(weights, weightsPath);
        if (
            saved.Table.Shape with
            {
                Channels = saved.Channels.Count,
            }
                != new SignalShape(
                    card.Input.Channels.Count,
                    card.Input.Samples,
                    card.Classes.Count,
                    card.Input.Rate
                )
            || card.Input.Channels.Concat(card.Classes).Any(string.IsNullOrEmpty)
        )
        {
            throw new InputException(
                cardPath,
                "Its 'input' or 'classes' no longer fit the weights. Undo the change, or export it again."
            );
        }

        var preparation = DatasetSpec.Parse(
            card.Source.Dataset,
            card.Preparation.GetRawText(),
            $"{cardPath} (preparation)"
        );
        return new ExportedModel(
            card,
            preparation with
            {
                Model = new(saved.Pipeline.VersionsOf(saved.Table), saved.Table.Channels),
            },
            saved
        )
        {
            TrainingSegments = ReadTrainingSegments(Path.Combine(folder, TrainingName)),
        };
    }

    private static SegmentIndex? ReadTrainingSegments(string path)
    {
        try
        {
            var index = File.Exists(path) ? SegmentIndex.FromJson(File.ReadAllBytes(path)) : null;
            return index?.Format > SegmentIndex.NewestFormat
                ? throw new InputException(
                    path,
                    $"This file is in format {index.Format}, and this release reads up to {SegmentIndex.NewestFormat}. Upgrade EegSearch."
                )
                : index;
        }
        catch (JsonException)
        {
            throw new InputException(
                path,
                "The file is damaged. Export the model again, or delete this file."
            );
        }
    }

    private static ModelCard Describe(SavedModel saved, ExportedModelInfo info, string hash)
    {
        var (table, scaling) = (saved.Table, saved.Settings.Get(InputParameters.Scale));
        var (mean, deviation) = scaling is Scaling.Channel or Scaling.Global
            ? Scale.Statistics(saved.Arrays, saved.Input.Format.Rows)
            : ([], []);
        var written = info.Params.Entries.Aggregate(saved.Settings, (settings, entry) =>
            settings.With(entry.Name, entry.Value)
        );
        return new ModelCard
        {
            Model = saved.Definition.Name,
            Params = written.Without(ModelDefinition.Key),
            Classes = table.Classes,
            Input = new ModelInput(
                [.. saved.Channels.Select(index => table.Channels[index])],
                table.Rate,
                table.Samples
            )
            {
                Preparation = saved.Pipeline.VersionsOf(table)[0].Settings
                    is { Entries.Count: > 0 } preparation
                    ? preparation
                    : null,
            },
            Scaler = new ModelScaler(Names.Of(scaling), mean, deviation),
            Preparation = PrivatePaths.Hide(JsonElement.Parse(info.Preparation)),
            Source = new ModelSource(
                info.Search,
                info.SearchName,
                info.Dataset,
                info.Group,
                info.Subject,
                info.Fold,
                info.Leaky
            ),
            WeightsSha256 = hash,
        };
    }

    internal static string Locate(string path)
    {
        if (
            File.Exists(path)
            && Path.GetFileName(path) is CardName or WeightsName or OnnxName or TorchScriptName
        )
        {
            return Path.GetDirectoryName(path)!;
        }

        if (!Directory.Exists(path))
        {
            throw new InputException(
                path,
                "There is no such folder. Name the model's folder first, and then the recordings."
            );
        }

        if (File.Exists(Path.Combine(path, CardName)))
        {
            return path;
        }

        var beneath = new EnumerationOptions
        {
            RecurseSubdirectories = true,
            MaxRecursionDepth = MaxFolderDepth,
        };
        List<string> folders =
        [
            .. Directory
                .EnumerateFiles(path, CardName, beneath)
                .Select(card => Path.GetDirectoryName(card)!)
                .Order(),
        ];

        // An ensemble's members are not choices of their own.
        folders.RemoveAll(folder => File.Exists(Path.Combine(folder, "..", CardName)));
        var more =
            folders.Count > MaxChoicesShown
                ? $"\n  and {folders.Count - MaxChoicesShown} more"
                : string.Empty;
        return folders switch
        {
            [var only] => only,
            [] => throw new InputException(
                path,
                $"There is no {CardName} in or beneath it. 'eegsearch export ID --out DIR' writes one."
            ),
            _ => throw new InputException(
                path,
                $"It holds {folders.Count} models. Name one:\n  {string.Join("\n  ", folders.Take(MaxChoicesShown))}{more}"
            ),
        };
    }

    private static string Hash(byte[] weights) => Convert.ToHexStringLower(SHA256.HashData(weights));
}
