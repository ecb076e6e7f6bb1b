using EegSearch.Shared.Datasets;
using EegSearch.Shared.Models;
using EegSearch.Training.Classical.Classifiers;
using EegSearch.Training.Classical.Features;
using EegSearch.Training.Saving;

namespace EegSearch.Training.Classical;

/// <summary>
/// A classical model as the arrays of a saved model. Reading checks every index, since the file may come from anyone.
/// </summary>
internal static class ClassicalArrays
{
    public static IEnumerable<StoredArray> Of(ClassicalModel model) =>
        model.Classifier switch
        {
            SupportVectorMachine svm =>
            [
                StoredArray.Of("svm.gamma", [svm.Kernel.Gamma]),
                StoredArray.Of("svm.classes", svm.Present),
                Matrix("svm.vectors", svm.Vectors),
                Matrix("svm.coefficients", svm.Coefficients),
                StoredArray.Of("svm.biases", svm.Biases),
            ],
            RandomForest { Trees: var trees } =>
            [
                StoredArray.Of("forest.sizes", Array.ConvertAll(trees, tree => tree.Features.Length)),
                StoredArray.Of("forest.features", trees.SelectMany(tree => tree.Features).ToArray()),
                StoredArray.Of("forest.thresholds", trees.SelectMany(tree => tree.Thresholds).ToArray()),
                StoredArray.Of("forest.links", trees.SelectMany(tree => tree.Links).ToArray()),
                StoredArray.Of("forest.shares", trees.SelectMany(tree => tree.Shares).ToArray()),
            ],
            LinearDiscriminant lda =>
            [
                StoredArray.Of("csp.bands", model.Filters.Select(filter => filter.Band).ToArray()),
                StoredArray.Of("csp.pairs", model.Filters.Select(filter => filter.Pair).ToArray()),
                Matrix("csp.filters", [.. model.Filters.Select(filter => filter.Weights)]),
                StoredArray.Of("lda.classes", lda.Present),
                Matrix("lda.weights", lda.Weights),
                StoredArray.Of("lda.biases", lda.Biases),
            ],
            _ => throw new NotSupportedException($"{model.Classifier.GetType().Name} cannot be saved."),
        };

    public static ClassicalModel Read(SavedModel saved)
    {
        var example = saved.Pipeline.Layout.Example;
        if (saved.Definition.Problem(saved.Settings, example) is not null)
        {
            throw saved.Damaged("its settings do not fit its segments");
        }

        var features = example.Channels * saved.Settings.Get(WaveletModelDefinition.Levels);
        return saved.Definition switch
        {
            SvmDefinition => new ClassicalModel(
                saved.Settings,
                [],
                ReadSvm(saved, features, example.Classes)
            ),
            RandomForestDefinition => new ClassicalModel(
                saved.Settings,
                [],
                ReadForest(saved, features, example.Classes)
            ),
            _ => ReadFbcspLda(saved, example),
        };
    }

    private static SupportVectorMachine ReadSvm(SavedModel saved, int features, int classes)
    {
        var present = Indices(saved, "svm.classes", classes);
        var biases = saved.Doubles("svm.biases", present.Length * (present.Length - 1L) / 2);
        var vectors = ReadMatrix(
            saved,
            "svm.vectors",
            saved.Doubles("svm.vectors").Length / features,
            features
        );
        var kernel = new KernelFunction(
            saved.Settings.Get(SvmDefinition.Kernel),
            saved.Doubles("svm.gamma", 1)[0],
            saved.Settings.Get(SvmDefinition.Degree)
        );
        return new SupportVectorMachine(
            kernel,
            present,
            vectors,
            ReadMatrix(saved, "svm.coefficients", biases.Length, vectors.Length),
            biases
        );
    }

    private static RandomForest ReadForest(SavedModel saved, int features, int classes)
    {
        var tested = saved.Integers("forest.features");
        var sizes = Indices(saved, "forest.sizes", tested.Length + 1);
        var links = saved.Integers("forest.links", tested.Length);
        var thresholds = saved.Doubles("forest.thresholds", tested.Length);
        var shares = saved.Floats("forest.shares", (long)tested.Count(DecisionTree.Leaf) * classes);
        if (sizes.Contains(0) || sizes.Sum(size => (long)size) != tested.Length)
        {
            throw saved.Damaged("the trees' sizes do not add up");
        }

        var trees = new List<DecisionTree>();
        var (firstNode, firstShare) = (0, 0);
        foreach (var size in sizes)
        {
            var nodes = firstNode..(firstNode + size);
            var leaves = firstShare..(firstShare + (tested.AsSpan(nodes).Count(DecisionTree.Leaf) * classes));
            trees.Add(new DecisionTree(tested[nodes], thresholds[nodes], links[nodes], shares[leaves]));
            (firstNode, firstShare) = (nodes.End.Value, leaves.End.Value);
        }

        return trees.TrueForAll(tree => tree.IsSound(features, classes))
            ? new RandomForest([.. trees])
            : throw saved.Damaged("a tree is broken");
    }

    private static ClassicalModel ReadFbcspLda(SavedModel saved, SignalShape example)
    {
        var bands = Indices(saved, "csp.bands", saved.Settings.Get(FbcspLdaDefinition.Bands).Count);
        var pairs = saved.Integers("csp.pairs", bands.Length);
        var filters = ReadMatrix(saved, "csp.filters", bands.Length, example.Channels);
        var present = Indices(saved, "lda.classes", example.Classes);
        return new ClassicalModel(
            saved.Settings,
            [.. filters.Select((weights, index) => new SpatialFilter(bands[index], pairs[index], weights))],
            new LinearDiscriminant(
                present,
                ReadMatrix(saved, "lda.weights", present.Length, bands.Length),
                saved.Doubles("lda.biases", present.Length)
            )
        );
    }

    private static int[] Indices(SavedModel saved, string name, int count) =>
        saved.Integers(name) is { Length: > 0 } values
        && Array.TrueForAll(values, value => value >= 0 && value < count)
            ? values
            : throw saved.Damaged($"'{name}' is empty or out of range");

    private static StoredArray Matrix(string name, double[][] rows) =>
        StoredArray.Of(
            name,
            rows.SelectMany(row => row).ToArray(),
            rows.Length,
            rows.FirstOrDefault()?.Length ?? 0
        );

    private static double[][] ReadMatrix(SavedModel saved, string name, int rows, int columns)
    {
        var values = saved.Doubles(name, (long)rows * columns);
        return [.. Enumerable.Range(0, rows).Select(row => values[(row * columns)..((row + 1) * columns)])];
    }
}
