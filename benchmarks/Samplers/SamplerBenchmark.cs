using EegSearch.Coordinator.Strategies;
using EegSearch.Shared.Searches;
using MathNet.Numerics.Statistics;

namespace EegSearch.Benchmarks.Samplers;

/// <summary>
/// How close <c>random</c> and <c>tpe</c> come to the best settings. peer/tpe.py prints the same table for Optuna.
/// </summary>
internal static class SamplerBenchmark
{
    private const int Seeds = 30;
    private const int FunctionBudget = 50;
    private const int TableBudget = 20;

    /// <param name="scores">A table of real scores, or null for the test functions alone.</param>
    public static void Run(string? scores)
    {
        Console.WriteLine($"Regret: mean and standard error over {Seeds} seeds. Lower is better.");
        Console.WriteLine($"{"problem", -20}{"budget", 7}{"random", 20}{"tpe", 20}");
        foreach (var (name, problem) in Problem.Functions)
        {
            Report(name, [problem], FunctionBudget);
        }

        if (scores is not null)
        {
            Report("real scores", Problem.Tables(scores), TableBudget);
        }
    }

    private static void Report(string name, IReadOnlyList<Problem> problems, int budget)
    {
        var batch = new StrategySpec().Batch;
        var random = Summary((space, seed) => new RandomStrategy(space, budget, seed));
        var tpe = Summary((space, seed) => new TpeStrategy(space, budget, batch, seed));
        Console.WriteLine($"{name, -20}{budget, 7}{random, 20}{tpe, 20}");

        string Summary(Func<CandidateSpace, ulong, IStrategy> create)
        {
            var (mean, deviation) = Enumerable.Range(0, Seeds).Select(MeanRegret).MeanStandardDeviation();
            return $"{mean:0.000} +- {deviation / Math.Sqrt(Seeds):0.000}";

            double MeanRegret(int seed) =>
                problems
                    .Select(
                        (problem, index) =>
                            Regret(problem, space => create(space, (ulong)((1000 * index) + seed)))
                    )
                    .Average();
        }
    }

    private static double Regret(Problem problem, Func<CandidateSpace, IStrategy> create)
    {
        var space = new CandidateSpace([problem.Space], settings => new Candidate(
            settings,
            settings.ToString(),
            1,
            false
        ));
        var strategy = create(space);
        var stages = new List<IReadOnlyList<Observation>>();
        while (strategy.Next(stages) is { Count: > 0 } proposals)
        {
            stages.Add([
                .. proposals.Select(proposal => new Observation(
                    proposal,
                    -problem.Regret(proposal.Candidate.Params)
                )),
            ]);
        }

        return -stages.SelectMany(stage => stage).Max(observation => observation.Score!.Value);
    }
}
