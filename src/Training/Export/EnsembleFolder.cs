using System.Text.Json;
using EegSearch.Shared;
using EegSearch.Shared.Input;

namespace EegSearch.Training.Export;

/// <summary>A folder of one model, or of an ensemble whose members each have a folder in it.</summary>
internal static class EnsembleFolder
{
    /// <summary>
    /// Writes the members, the best first, in place of any model that the folder holds. It returns their
    /// cards.
    /// </summary>
    public static List<ModelCard> Export(
        string folder,
        IReadOnlyList<(byte[] Model, ExportedModelInfo Info)> members
    )
    {
        using var draft = new FolderDraft();
        string[] names =
            members.Count == 1 ? [string.Empty] : [.. Enumerable.Range(1, members.Count).Select(NameOf)];
        List<ModelCard> cards =
        [
            .. members.Zip(names, (member, name) =>
                ModelFolder.Draft(draft, Path.Combine(folder, name), member.Model, member.Info)
            ),
        ];
        if (members.Count > 1)
        {
            var card = new EnsembleCard(
                EnsembleCard.NewestFormat,
                Release.Version,
                EnsembleCard.ModelName,
                names,
                cards[0].Classes,
                cards[0].Source
            );
            draft.Add(
                Path.Combine(folder, ModelFolder.CardName),
                [.. JsonSerializer.SerializeToUtf8Bytes(card, ModelCardJson.Default.EnsembleCard), (byte)'\n']
            );
        }

        ModelFolder.Clear(folder);
        for (var number = 1; Directory.Exists(Path.Combine(folder, NameOf(number))); number++)
        {
            ModelFolder.Clear(Path.Combine(folder, NameOf(number)));
            if (!Directory.EnumerateFileSystemEntries(Path.Combine(folder, NameOf(number))).Any())
            {
                Directory.Delete(Path.Combine(folder, NameOf(number)));
            }
        }

        draft.Commit();
        return cards;
    }

    /// <summary>
    /// The members of the ensemble or the one model in a folder, or of the only one beneath it.
    /// </summary>
    public static List<ExportedModel> Open(string path)
    {
        var folder = ModelFolder.Locate(path);
        var cardPath = Path.Combine(folder, ModelFolder.CardName);
        if (
            ModelCard.Read(cardPath, json =>
                EnsembleCard.IsOne(json) ? json.Deserialize(ModelCardJson.Default.EnsembleCard) : null
            )
            is not { } card
        )
        {
            return [ModelFolder.Open(folder)];
        }

        var members = card
            .Members.Select(name =>
                name is not null
                && name == Path.GetFileName(name)
                && File.Exists(Path.Combine(folder, name, ModelFolder.CardName))
                    ? ModelFolder.Open(Path.Combine(folder, name))
                    : throw new InputException(
                        cardPath,
                        $"The member '{name}' is missing. Copy the whole folder, or export it again."
                    )
            )
            .ToList();
        return
            members.Count > 0
            && members.TrueForAll(member => member.Card.Classes.SequenceEqual(members[0].Card.Classes))
            ? members
            : throw new InputException(
                cardPath,
                "It has no members, or they differ in their classes. Undo the change, or export it again."
            );
    }

    private static string NameOf(int number) => $"member-{number}";
}
