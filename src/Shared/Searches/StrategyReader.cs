using EegSearch.Shared.Documents;

namespace EegSearch.Shared.Searches;

/// <summary>Reads <c>strategy</c>.</summary>
internal static class StrategyReader
{
    private const int DefaultBudget = 30;

    public static StrategySpec? Read(Block block)
    {
        var kind = block.Require("kind", "halving")?.Choice<StrategyKind>();
        var spec = new StrategySpec { Kind = kind ?? StrategyKind.Grid };
        spec = spec with
        {
            Budget = Key("budget", spec.Samples, "random and tpe")?.Integer(1, SearchLimits.Budget)
                ?? (spec.Samples ? DefaultBudget : 0),
            Batch = Key("batch", kind == StrategyKind.Tpe, "tpe")?.Integer(1, SearchLimits.Budget)
                ?? spec.Batch,
            Factor = Key("factor", kind == StrategyKind.Halving, "halving")?.Integer(2, 100) ?? spec.Factor,
            MinEpochs = Key("min_epochs", kind == StrategyKind.Halving, "halving")?.Integer(1, 20_000),
        };
        return kind is null ? null : spec;

        Field? Key(string key, bool applies, string owners)
        {
            if (applies || kind is null)
            {
                return block[key];
            }

            block.Forbid(key, $"applies only to {owners}. Remove it, or change the strategy's 'kind'.");
            return null;
        }
    }
}
