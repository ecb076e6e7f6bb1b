using System.Text.Json;
using EegSearch.Coordinator.Protocols;
using EegSearch.Coordinator.Store;
using EegSearch.Protos;
using EegSearch.Shared.Datasets;
using EegSearch.Shared.Input;
using EegSearch.Shared.Parameters;

namespace EegSearch.Coordinator.Scheduling;

/// <summary>
/// Lists the models of an ended search: either the models tested on one fold, or refits on all the data.
/// Missing refits are enqueued.
/// </summary>
internal sealed class ModelLister(
    SearchStore searches,
    SearchCatalog catalog,
    RecordLoader records,
    ResultReader results,
    BlobStore blobs,
    SchedulerEvents events
)
{
    public async Task<ModelList> ListAsync(string id, int? fold, CancellationToken cancellation)
    {
        var search = await searches.GetAsync(id, cancellation);
        if (search.State is not ("finished" or "failed"))
        {
            throw new InputException(
                $"The search {id} is {search.State}. Models can be exported once it has finished."
            );
        }

        var definition = await catalog.GetAsync(id, cancellation);
        var units = await records.UnitsAsync(search, definition, cancellation);
        var refits = fold is null ? definition.PlanOf(search).Refits(units) : [];
        var states = await results.ModelsAsync(id, cancellation);
        var missing = refits
            .Select(refit => refit.Trial)
            .Where(trial => !states.ContainsKey(trial.Key))
            .ToList();
        if (missing.Count > 0)
        {
            await results.EnqueueRefitsAsync(id, missing, search.Reuse, cancellation);
            events.TrialQueued.Set();
        }

        var models = fold is { } outer ? TestedModels(units, outer, states) : RefitModels(refits, states);
        if (models.Count == 0)
        {
            throw new InputException(
                $"The search {id} selected no candidate, so it has no model. See 'eegsearch status {id}'."
            );
        }

        if (models.TrueForAll(each => each.Model.Blob.Length + each.Model.Error.Length > 0))
        {
            foreach (var (model, trial) in models.Where(each => each.Model.Blob.Length > 0))
            {
                var table = definition.Datasets.First(dataset => dataset.Name == model.Dataset).Table;
                var seen = SegmentIndex.Of(table, await results.SeenAsync(id, trial, cancellation));
                model.TrainingSegments = await blobs.StoreAsync(seen.ToJson(), cancellation);
            }
        }

        var blocks = JsonElement.Parse(definition.Spec.Canonical).GetProperty("datasets");
        return new ModelList
        {
            Search = id,
            Name = search.Name,
            Leaky = definition.DesignOf(search).IsLeaky,
            Models =
            {
                models
                    .Select(each => each.Model)
                    .GroupBy(model => (model.Dataset, model.Group, model.Subject))
                    .Select(Ensemble),
            },
            Datasets =
            {
                definition.Datasets.Select(dataset => Describe(dataset, blocks.GetProperty(dataset.Name))),
            },
        };
    }

    private static TrainedModel Ensemble(IEnumerable<TrainedModel> members)
    {
        var best = members.First();
        best.Others.Add(members.Skip(1));
        return best;
    }

    private static List<(TrainedModel Model, string Trial)> RefitModels(
        IEnumerable<Refit> refits,
        Dictionary<string, ModelState> states
    ) =>
        [
            .. from refit in refits
            let state = states.GetValueOrDefault(refit.Trial.Key)
            select (Model(refit.Dataset, refit.Group, refit.Subject, refit.Params, state), refit.Trial.Key),
        ];

    private static List<(TrainedModel Model, string Trial)> TestedModels(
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

        var models = new List<(TrainedModel, string)>();
        foreach (var unit in units.Where(unit => unit is { Permutation: 0, Selected: not null }))
        {
            var tests = unit.Tests.Where(test => test.Fold == fold && test is { Repeat: 0, Trial: not null });
            foreach (var test in tests)
            {
                foreach (var (member, trial) in unit.Members.Zip(test.Trials))
                {
                    var state = states.GetValueOrDefault(trial)
                        ?? new ModelState(null, "It was never trained.");
                    var model = Model(test.Dataset, unit.Group, test.Subject, member.Params, state);
                    model.Fold = fold;
                    models.Add((model, trial));
                }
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
            Length = state?.Length ?? 0,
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
