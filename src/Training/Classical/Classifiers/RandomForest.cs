using System.Numerics.Tensors;
using EegSearch.Training.Formats;

namespace EegSearch.Training.Classical.Classifiers;

/// <summary>A tree's nodes, depth first, so that a split's left child comes straight after it.</summary>
/// <param name="Features">What each node tests, or <see cref="Leaf"/>.</param>
/// <param name="Thresholds">A value up to this goes left.</param>
/// <param name="Links">A split's right child, or a leaf's row in the shares.</param>
/// <param name="Shares">Leaves x classes.</param>
internal sealed record DecisionTree(int[] Features, double[] Thresholds, int[] Links, float[] Shares)
{
    public const int Leaf = -1;

    /// <summary>Whether every path ends in a leaf that has shares. Links only lead onwards, so none can loop.</summary>
    public bool IsSound(int features, int classes) =>
        Enumerable
            .Range(0, Features.Length)
            .All(node =>
                Features[node] == Leaf
                    ? Links[node] >= 0 && Links[node] < Shares.Length / classes
                    : Features[node] >= 0
                        && Features[node] < features
                        && Links[node] > node + 1
                        && Links[node] < Features.Length
            );

    public void AddShares(ReadOnlySpan<double> features, Span<double> sums)
    {
        var node = 0;
        while (Features[node] != Leaf)
        {
            node = features[Features[node]] <= Thresholds[node] ? node + 1 : Links[node];
        }

        for (var label = 0; label < sums.Length; label++)
        {
            sums[label] += Shares[(Links[node] * sums.Length) + label];
        }
    }
}

/// <summary>Averages the class shares of its trees' leaves (Breiman 2001).</summary>
internal sealed record RandomForest(DecisionTree[] Trees) : IClassifier
{
    public static RandomForest Load(NamedArrays arrays, int features, int classes)
    {
        var tested = arrays.Integers("forest.features");
        var sizes = arrays.Indices("forest.sizes", tested.Length + 1);
        var links = arrays.Integers("forest.links", tested.Length);
        var thresholds = arrays.Doubles("forest.thresholds", tested.Length);
        var shares = arrays.Floats("forest.shares", (long)tested.Count(DecisionTree.Leaf) * classes);
        if (sizes.Contains(0) || sizes.Sum(size => (long)size) != tested.Length)
        {
            throw arrays.Damaged("the trees' sizes do not add up");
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
            : throw arrays.Damaged("a tree is broken");
    }

    public IEnumerable<NamedArray> Store() =>
        [
            NamedArray.Of("forest.sizes", Array.ConvertAll(Trees, tree => tree.Features.Length)),
            NamedArray.Of("forest.features", Trees.SelectMany(tree => tree.Features).ToArray()),
            NamedArray.Of("forest.thresholds", Trees.SelectMany(tree => tree.Thresholds).ToArray()),
            NamedArray.Of("forest.links", Trees.SelectMany(tree => tree.Links).ToArray()),
            NamedArray.Of("forest.shares", Trees.SelectMany(tree => tree.Shares).ToArray()),
        ];

    public void Predict(ReadOnlySpan<double> features, Span<double> probabilities)
    {
        probabilities.Clear();
        foreach (var tree in Trees)
        {
            tree.AddShares(features, probabilities);
        }

        TensorPrimitives.Divide(probabilities, Trees.Length, probabilities);
    }
}
