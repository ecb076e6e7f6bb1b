using EegSearch.Shared.Models;
using EegSearch.Shared.Parameters;
using EegSearch.Shared.Randomness;
using EegSearch.Training.Classical.Classifiers;
using static EegSearch.Training.Tests.Classical.ClassicalOracle;

namespace EegSearch.Training.Tests.Classical;

public sealed class ClassifierTests
{
    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void Lda_UnequalClasses_MatchesScikitLearn(int classes)
    {
        var lda = LinearClassifier.FitLda(Rows(2, 62, classes));

        AssertMatches(
            $"lda {classes}",
            Rows(3, 6, classes).Rows.SelectMany(row => lda.Probabilities(row, classes)),
            1e-8
        );
    }

    [Theory]
    [InlineData("linear", 10, 0)]
    [InlineData("rbf", 1, 0)]
    [InlineData("rbf", 100, 2)]
    [InlineData("rbf", 0.01, 0.1)]
    [InlineData("poly", 10, 1)]
    [InlineData("sigmoid", 10, 0.05)]
    public void Svm_EachKernel_DecidesAndVotesAsScikitLearn(string kernel, double penalty, double gamma)
    {
        var data = Rows(2, 62, 3);
        var settings = Settings.Empty.With("kernel", kernel).With("gamma", gamma);
        var svm = SupportVectorMachine.Fit(data, KernelFunction.For(settings, data.Rows), penalty, () => { });
        var chosen = Rows(6, 40, 3)
            .Rows.Select(row => svm.Probabilities(row, 3))
            .Select(row => (double)Array.IndexOf(row, row.Max()));

        // The solver stops at LIBSVM's usual tolerance of 1e-3, and the oracle's went on to 1e-8.
        AssertMatches(
            $"svm {kernel} {penalty} {gamma}",
            Rows(3, 6, 3).Rows.SelectMany(row => svm.Decide(row)),
            5e-3
        );
        AssertMatches($"votes {kernel} {penalty} {gamma}", chosen, 0);
    }

    [Fact]
    public void Svm_RoomForTwoKernelRows_SolvesTheSame()
    {
        var (rows, kernel) = (Rows(2, 62, 2).Rows, new KernelFunction(SvmKernel.Rbf, 2, 3));
        double[] Solve(long bytes) =>
            new SmoSolver(new KernelRows(kernel, rows, bytes), 30, 10).Solve(() => { }).Coefficients;

        Assert.Equal(Solve(1 << 20), Solve(0));
    }

    [Fact]
    public void Tree_WeightedExamplesAndAllFeatures_MatchesScikitLearn()
    {
        int[] weights = [.. Enumerable.Range(0, 200).Select(index => 1 + (index % 3))];
        var forest = new RandomForest([
            new TreeGrower(Rows(7, 200, 3), 5, leafSize: 12).Grow(weights, new SeededRandom(1)),
        ]);

        AssertMatches("tree", Rows(3, 6, 3).Rows.SelectMany(row => forest.Probabilities(row, 3)), 1e-6);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public void Forest_ManyTrees_ConvergesOnScikitLearn(int leafSize)
    {
        var (grower, random) = (new TreeGrower(Rows(7, 200, 3), 2, leafSize), new SeededRandom(1));
        var forest = new RandomForest([.. Enumerable.Range(0, 3000).Select(_ => grower.Grow(random))]);

        // Three standard errors of the difference between two such forests.
        AssertMatches(
            $"forest {leafSize}",
            Rows(3, 6, 3).Rows.SelectMany(row => forest.Probabilities(row, 3)),
            0.035
        );
    }
}
