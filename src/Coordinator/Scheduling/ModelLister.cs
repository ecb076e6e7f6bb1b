using System.Text.Json;
using EegSearch.Coordinator.Protocols;
using EegSearch.Coordinator.Store;
using EegSearch.Protos;
using EegSearch.Shared.Input;
using EegSearch.Shared.Parameters;

namespace EegSearch.Coordinator.Scheduling;

/// <summary>Finds the models of an ended search: those tested on a fold, or refits on all the data, which it queues.</summary>
internal sealed class ModelLister(
    SearchStore searches,
    SearchCatalog catalog,
    RecordLoader records,
    ResultReader results,
    Signals signals
)
{
    public async Task<ModelList> ListAsync(string id, int? fold)
    {
        var search = await searches.GetAsync(id);
        if (search.State is not ("finished" or "failed"))
        {
            throw new InputException(
                $"The search {id} is {search.State}. Models can be exported once it has finished."
            );
        }

        var definition = await catalog.GetAsync(id);
        var units = (await records.UnitsAsync(id, definition)).ToList();
        var refits = fold is null ? definition.Plan.Refits(units) : [];
        var states = await results.ModelsAsync(id);
        if (
            refits.Select(refit => refit.Trial).Where(trial => !states.ContainsKey(trial.Key)).ToList() is
            { Count: > 0 } missing
        )
        {
            await results.QueueRefitsAsync(id, missing, search.Reuse);
            signals.TrialQueued.Ring();
        }

        var models = fold is { } outer
            ? Tested(units, outer, states)
            :
            [
                .. refits.Select(refit =>
                    Model(
                        refit.Dataset,
                        refit.Group,
                        refit.Subject,
                        refit.Params,
                        states.GetValueOrDefault(refit.Trial.Key)
                    )
                ),
            ];
        if (models.Count == 0)
        {
            throw new InputException(
                $"The search {id} selected no candidate, so it has no model. See 'eegsearch status {id}'."
            );
        }

        var blocks = JsonElement.Parse(definition.Spec.Canonical).GetProperty("datasets");
        return new ModelList
        {
            Search = id,
            Name = search.Name,
            Leaky = search.Leaky,
            Models = { models },
            Datasets =
            {
                definition.Datasets.Select(dataset => Describe(dataset, blocks.GetProperty(dataset.Name))),
            },
        };
    }

    private static List<TrainedModel> Tested(
        List<UnitRecord> units,
        int fold,
        Dictionary<string, ModelState> states
    )
    {
        var last = units.SelectMany(unit => unit.Tests).Max(test => test.Fold);
        if (fold < 0 || fold > last)
        {
            throw new InputException(
                "--fold",
                last == 0 ? "This search has only fold 0." : $"This search has the folds 0 to {last}."
            );
        }

        var models = new List<TrainedModel>();
        foreach (var unit in units.Where(unit => unit is { Permutation: 0, Selected: not null }))
        {
            foreach (
                var test in unit.Tests.Where(test =>
                    test.Fold == fold && test is { Repeat: 0, Trial: not null }
                )
            )
            {
                var state = states.GetValueOrDefault(test.Trial!)
                    ?? new ModelState(null, "It was never trained.");
                models.Add(
                    Model(
                        test.Dataset,
                        unit.Group,
                        test.Subject,
                        unit.Candidates[unit.Selected!.Value].Params,
                        state
                    )
                );
                models[^1].Fold = fold;
            }
        }

        return models;
    }

    private static TrainedModel Model(
        string dataset,
        Settings group,
        string? subject,
        Settings candidate,
        ModelState? state
    ) =>
        new()
        {
            Dataset = dataset,
            Group = group.ToJson(),
            Subject = subject ?? string.Empty,
            Params = candidate.ToJson(),
            Blob = state?.Blob ?? string.Empty,
            Error = state?.Error ?? string.Empty,
        };

    private static ModelDataset Describe(SearchDataset dataset, JsonElement block) =>
        new()
        {
            Name = dataset.Name,
            Preparation = block.GetRawText(),
            Channels = { dataset.Table.Channels },
            Classes = { dataset.Table.Classes },
            Rate = dataset.Table.Rate,
            Samples = dataset.Table.Samples,
        };
}
