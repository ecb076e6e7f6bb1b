using EegSearch.Cli.Service;
using EegSearch.Cli.Terminal;
using EegSearch.Coordinator.Protocols;
using EegSearch.Protos;
using EegSearch.Shared.Input;
using EegSearch.Worker;
using EegSearch.Worker.Timing;
using Workload = (EegSearch.Coordinator.Protocols.PlannedTrial Example, double Cost);

namespace EegSearch.Cli.Commands.Plan;

/// <summary>How long a search would train on this machine, from timing the start of a few of its trials.</summary>
/// <param name="Seconds">With all slots at work.</param>
/// <param name="SlotSeconds">The sum over all trials.</param>
/// <param name="Slots">How many trained at once.</param>
/// <param name="Layout">The slots and their devices, in words.</param>
/// <param name="TimedTrials">How many trials it rests on.</param>
/// <param name="AtLeast">An epoch outlasted the measurement, so these are lower bounds.</param>
internal sealed record PlanEstimate(
    double Seconds,
    double SlotSeconds,
    int Slots,
    string Layout,
    int TimedTrials,
    bool AtLeast
)
{
    private const int SampleBudget = 6;
    private const int MaxSamplesOfOneModel = 3;

    public static async Task<PlanEstimate> MeasureAsync(
        LocalSearch search,
        WorkerOptions options,
        CancellationToken cancellation
    )
    {
        await using var timer = await TrialTimer.StartAsync(options, cancellation);
        var kinds = search
            .Plan.Trainings.GroupBy(training => (training.Example.Fold.Dataset, training.Example.Model))
            .ToList();
        var strata = kinds
            .SelectMany(kind =>
                Stratify(kind, Math.Clamp(SampleBudget / kinds.Count, 1, MaxSamplesOfOneModel))
            )
            .ToList();
        Output.Note($"Timing the start of {Plural.Count(strata.Count, "trial")} with {timer.Layout}...");

        var (total, longest, atLeast) = (0.0, 0.0, false);
        foreach (var stratum in strata)
        {
            var sample = stratum[stratum.Count / 2].Example;
            var path = search
                .Datasets.Select(dataset => dataset.Prepared.File)
                .First(file => file.Hash == sample.Fold.Dataset)
                .Path;
            var time = await timer.MeasureAsync(SpecOf(sample, search.Modules), path, cancellation);

            // A trial that carries on from a shorter one trains only the rest, while the timed one began at the start.
            var share = sample.Epochs > 0 ? (double)sample.Epochs / sample.Stops[^1] : 1;
            var secondsPerCost = time.Seconds * share / sample.Cost;
            total += secondsPerCost * stratum.Sum(training => training.Cost) * (search.Spec.Permutations + 1);
            longest = Math.Max(longest, secondsPerCost * stratum[^1].Example.Cost);
            atLeast |= time.AtLeast;
        }

        var layout = timer.Layout;
        var seconds = Math.Max(total / layout.Slots, longest);
        return new PlanEstimate(
            Math.Round(seconds, 1),
            Math.Round(total, 1),
            layout.Slots,
            layout.ToString(),
            strata.Count,
            atLeast
        );
    }

    public override string ToString() =>
        $"{(AtLeast ? "more than" : "about")} {InWords(Seconds)} with {Layout}";

    /// <summary>
    /// Cuts trainings, cheapest first, into runs that each hold about the same share of the work.
    /// </summary>
    private static IEnumerable<List<Workload>> Stratify(IEnumerable<Workload> trainings, int count)
    {
        var ordered = trainings.OrderBy(training => training.Example.Cost).ToList();
        var (share, before) = (ordered.Sum(training => training.Cost) / count, 0.0);
        var strata = Enumerable.Range(0, count).Select(_ => new List<Workload>()).ToList();
        foreach (var training in ordered)
        {
            strata[Math.Min((int)((before + (training.Cost / 2)) / share), count - 1)].Add(training);
            before += training.Cost;
        }

        return strata.Where(stratum => stratum.Count > 0);
    }

    // Without the test part: planning must not look at it.
    private static TrialSpec SpecOf(PlannedTrial trial, LocalModules modules) =>
        new()
        {
            Dataset = trial.Fold.Dataset,
            Settings = trial.Settings.ToJson(),
            Fold = new Fold
            {
                Train = trial.Fold.Parts.Train,
                Validation = trial.Fold.Parts.Validation,
                Test = new Part(),
            },
            Seed = trial.Seed,
            Module = Google.Protobuf.ByteString.CopyFrom(modules.BytesFor(trial.Settings)),
            Stops = { trial.Stops },
        };

    private static string InWords(double seconds) =>
        seconds switch
        {
            < 90 => $"{Math.Max(seconds, 1):0} s",
            < 90 * 60 => $"{seconds / 60:0} min",
            < 48 * 3600 => $"{seconds / 3600:0.#} h",
            _ => $"{seconds / 86400:0.#} days",
        };
}
