using System.Collections.Concurrent;
using EegSearch.Shared.Input;
using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;

namespace EegSearch.Coordinator.Protocols;

/// <summary>How to train, but not for how long: what the candidates that share a trial have in common.</summary>
internal sealed class Recipe(ModelDefinition model, Settings settings)
{
    private readonly ConcurrentDictionary<string, Fit> _fits = new();

    public ModelDefinition Model => model;

    /// <summary>Resolved, and without the length.</summary>
    public Settings Settings => settings;

    public Fit FitTo(SearchDataset dataset) =>
        _fits.GetOrAdd(
            dataset.Name,
            (_, table) =>
            {
                try
                {
                    var layout = InputLayout.Of(settings, table);
                    var fitted = model.FitTo(settings, layout.Example);
                    return model.Problem(fitted, layout.Example) is { } problem
                        ? new Fit(problem, settings, 0, 0)
                        : new Fit(null, fitted, layout.Windows, model.Cost(fitted, layout.Example));
                }
                catch (InputException misfit)
                {
                    return new Fit(misfit.Message, settings, 0, 0);
                }
            },
            dataset.Table
        );

    /// <summary>
    /// Why it cannot train on a dataset; or else its settings as capped by the data, the windows in a
    /// segment and the cost of one.
    /// </summary>
    internal sealed record Fit(string? Problem, Settings Settings, int Windows, double Cost)
    {
        public string Key { get; } = Split.Hash(Settings.ToJson());
    }
}
