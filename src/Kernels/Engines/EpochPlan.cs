using EegSearch.Shared.Randomness;

namespace EegSearch.Kernels.Engines;

/// <summary>One epoch's batches and random streams. They follow from the seed and the epoch's number alone.</summary>
internal sealed class EpochPlan
{
    private readonly ulong _dropoutSeed;

    public EpochPlan(ExampleSet examples, int batchSize, ulong seed, int epoch)
    {
        var random = SeededRandom.For(seed, $"epoch {epoch}");
        Examples = examples;
        NoiseSeed = random.NextUInt64();
        _dropoutSeed = random.NextUInt64();

        // Batch norm needs at least two rows. So a part of one example repeats that example, and a last batch of
        // one example is joined to the batch before it.
        Order = examples.Count == 1 ? [0, 0] : [.. Enumerable.Range(0, examples.Count)];
        random.Shuffle<int>(Order);
        var count = (Order.Length + batchSize - 2) / batchSize;
        Batches = new Range[count];
        for (var batch = 0; batch < count; batch++)
        {
            Batches[batch] = (batch * batchSize)..(
                batch == count - 1 ? Order.Length : (batch + 1) * batchSize
            );
        }
    }

    public ExampleSet Examples { get; }

    /// <summary>The examples, shuffled.</summary>
    public int[] Order { get; }

    /// <summary>Stretches of <see cref="Order"/>.</summary>
    public Range[] Batches { get; }

    public ulong NoiseSeed { get; }

    /// <summary>Whether the learning rate is held, whatever the schedule, as it is in fine-tuning.</summary>
    public bool HoldsRate { get; init; }

    public ulong DropoutSeed(int batch) => _dropoutSeed + (ulong)batch;
}
