using EegSearch.Coordinator.Strategies;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Pipelines;
using EegSearch.Shared.Searches;

namespace EegSearch.Coordinator.Protocols;

/// <summary>The candidates that share their values of <c>compare</c>, and so one selection.</summary>
internal sealed record CandidateGroup(Settings Values, CandidateSpace Space, StrategySpec Strategy)
{
    /// <summary>How many candidates a selection among them tries.</summary>
    public int Count => Samples ? Strategy.Budget : Space.Grid.Count;

    /// <summary>Whether some candidates are left untried. A budget that covers the space makes it a grid.</summary>
    public bool Samples => Strategy.Samples && Space.Size > Strategy.Budget;

    /// <summary>Release 0.1.0 let the budget decide how many of TPE's candidates are random.</summary>
    public bool IsFromFirstRelease { get; init; }

    public static List<CandidateGroup> Of(SearchSpec spec, Func<Settings, Candidate?> create)
    {
        var compare = spec.Protocol.Compare;
        return
        [
            .. spec
                .Space.Blocks.SelectMany(block =>
                    new SpaceBlock([
                        .. compare.Select(name => Compared(spec.Steps, block, name)).OfType<Dimension>(),
                    ])
                        .Combinations()
                        .Select(values => (Values: values, Block: Narrowed(block, values)))
                )
                .GroupBy(part => part.Values, part => part.Block)
                .Select(blocks => new CandidateGroup(
                    blocks.Key,
                    new CandidateSpace([.. blocks], create),
                    spec.Strategy
                )),
        ];
    }

    public IStrategy CreateStrategy(ulong seed) =>
        Strategy.Kind switch
        {
            StrategyKind.Grid => new GridStrategy(Space),
            StrategyKind.Halving => new HalvingStrategy(Space, Strategy.Factor, Strategy.MinEpochs),
            StrategyKind.Random => new RandomStrategy(Space, Strategy.Budget, seed),
            _ => new TpeStrategy(Space, Strategy.Budget, Strategy.Batch, seed)
            {
                Startup = IsFromFirstRelease
                    ? Math.Clamp(Strategy.Budget / 3, 2, TpeStrategy.DefaultStartup)
                    : TpeStrategy.DefaultStartup,
            },
        };

    // A block that leaves a compared parameter out belongs with its default, if its model has the parameter at all.
    private static Dimension? Compared(StepCatalog steps, SpaceBlock block, string name) =>
        block[name]
        ?? (
            steps
                .ParametersOf(steps.ModelOf(block.Combinations().First()))
                .FirstOrDefault(parameter => parameter.Name == name)
                is { } own
                ? new Dimension(name, [own.Default])
                : null
        );

    private static SpaceBlock Narrowed(SpaceBlock block, Settings values) =>
        block with
        {
            Dimensions =
            [
                .. block.Dimensions.Select(dimension =>
                    values[dimension.Name] is { } value ? dimension with { Values = [value] } : dimension
                ),
            ],
        };
}
