using EegSearch.Shared.Folds;
using EegSearch.Shared.Searches;

namespace EegSearch.Coordinator.Protocols;

/// <summary>The segments that one model is about: a whole dataset, or one subject's part of it.</summary>
internal sealed record Scope(SearchDataset Dataset, int Permutation, Pool Pool, string? Subject = null)
{
    public IEnumerable<Scope> Under(TrainMode train) => train == TrainMode.Pooled
        ? [this]
        : Pool.BySubject().Select(own => this with { Pool = own.Pool, Subject = own.Subject });

    public override string ToString() => Subject is null ? Dataset.Name : $"{Dataset.Name}, subject {Subject}";
}
