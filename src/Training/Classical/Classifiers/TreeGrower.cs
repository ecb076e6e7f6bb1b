using System.Runtime.CompilerServices;
using EegSearch.Shared.Randomness;
using EegSearch.Training.Classical.Features;

namespace EegSearch.Training.Classical.Classifiers;

/// <summary>
/// Grows trees by Gini impurity. As in scikit-learn, an example drawn twice weighs double but fills one place in a leaf.
/// </summary>
internal sealed class TreeGrower(LabelledRows data, int featuresTried, int leafSize)
{
    private readonly RankedColumn?[] _columns = new RankedColumn?[data.Features];
    private readonly long[] _sorted = new long[data.Rows.Length];
    private readonly int[] _labels = data.Labels;

    /// <summary>A tree on a bootstrap sample. It depends on the generator alone, not on the trees grown before it.</summary>
    public DecisionTree Grow(SeededRandom random)
    {
        var weights = new int[_labels.Length];
        for (var draw = 0; draw < weights.Length; draw++)
        {
            weights[random.Next(weights.Length)]++;
        }

        return Grow(weights, random);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public DecisionTree Grow(int[] weights, SeededRandom random)
    {
        int[] drawn = [.. Enumerable.Range(0, weights.Length).Where(index => weights[index] > 0)];
        int[] order = [.. Enumerable.Range(0, data.Features)];
        var (features, thresholds, links, shares) = (
            new List<int>(),
            new List<double>(),
            new List<int>(),
            new List<float>()
        );
        var totals = new int[data.Classes];
        var pending = new Stack<(int Start, int End, int? RightOf)>([(0, drawn.Length, null)]);
        while (pending.TryPop(out var node))
        {
            if (node.RightOf is { } parent)
            {
                links[parent] = features.Count;
            }

            var members = drawn.AsSpan(node.Start..node.End);
            var weight = 0;
            Array.Clear(totals);
            foreach (var member in members)
            {
                totals[_labels[member]] += weights[member];
                weight += weights[member];
            }

            var mayDivide = members.Length >= 2 * leafSize && totals[_labels[members[0]]] < weight;
            var split = mayDivide ? BestSplit(members, weights, totals, order, random) : Split.None;
            if (split.Feature == DecisionTree.Leaf)
            {
                links.Add(shares.Count / totals.Length);
                foreach (var total in totals)
                {
                    shares.Add((float)total / weight);
                }
            }
            else
            {
                var middle = node.Start + Divide(members, split);
                links.Add(0);
                pending.Push((middle, node.End, features.Count));
                pending.Push((node.Start, middle, null));
            }

            features.Add(split.Feature);
            thresholds.Add(split.Threshold);
        }

        return new DecisionTree([.. features], [.. thresholds], [.. links], [.. shares]);
    }

    private int Divide(Span<int> members, Split split)
    {
        var values = _columns[split.Feature]!.Values;
        var left = 0;
        for (var at = 0; at < members.Length; at++)
        {
            if (values[members[at]] <= split.Threshold)
            {
                (members[left], members[at]) = (members[at], members[left]);
                left++;
            }
        }

        return left;
    }

    // Draws features without replacement, and goes on past the quota for as long as all have been constant.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Split BestSplit(
        ReadOnlySpan<int> members,
        int[] weights,
        int[] totals,
        int[] order,
        SeededRandom random
    )
    {
        var (best, varied) = (Split.None, false);
        var sorted = _sorted.AsSpan(0, members.Length);
        for (var tried = 0; tried < order.Length && (tried < featuresTried || !varied); tried++)
        {
            var pick = tried + random.Next(order.Length - tried);
            (order[tried], order[pick]) = (order[pick], order[tried]);
            var column = _columns[order[tried]] ??= new RankedColumn(data.Column(order[tried]));
            for (var at = 0; at < members.Length; at++)
            {
                sorted[at] = column.Keys[members[at]];
            }

            sorted.Sort();
            varied |= !RankedColumn.SameValue(sorted[0], sorted[^1]);
            best = Improve(best, order[tried], sorted, weights, totals);
        }

        return best;
    }

    // The least weighted impurity is the greatest sum, over both sides, of squared class weights divided by the side's weight.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Split Improve(Split best, int feature, ReadOnlySpan<long> sorted, int[] weights, int[] totals)
    {
        Span<long> left = stackalloc long[totals.Length];
        long leftWeight = 0,
            rightWeight = 0,
            leftSquares = 0,
            rightSquares = 0;
        foreach (long total in totals)
        {
            rightWeight += total;
            rightSquares += total * total;
        }

        for (var at = 0; at < sorted.Length - leafSize; at++)
        {
            var (label, weight) = (_labels[(int)sorted[at]], weights[(int)sorted[at]]);
            leftSquares += weight * ((2 * left[label]) + weight);
            rightSquares -= weight * ((2 * (totals[label] - left[label])) - weight);
            left[label] += weight;
            leftWeight += weight;
            rightWeight -= weight;
            var purity = ((double)leftSquares / leftWeight) + ((double)rightSquares / rightWeight);
            if (
                purity > best.Purity
                && at + 1 >= leafSize
                && !RankedColumn.SameValue(sorted[at], sorted[at + 1])
            )
            {
                var values = _columns[feature]!.Values;
                var (below, above) = (values[(int)sorted[at]], values[(int)sorted[at + 1]]);
                var midpoint = (below + above) / 2;
                best = new Split(feature, midpoint < above ? midpoint : below, purity);
            }
        }

        return best;
    }

    private readonly record struct Split(int Feature, double Threshold, double Purity)
    {
        public static Split None => new(DecisionTree.Leaf, 0, 0);
    }

    /// <summary>A key holds an example's rank above its index, so that a node sorts plain integers.</summary>
    private sealed class RankedColumn
    {
        public RankedColumn(double[] values)
        {
            double[] distinct = [.. values.Distinct().Order()];
            Values = values;
            Keys =
            [
                .. values.Select((value, index) => ((long)Array.BinarySearch(distinct, value) << 32) + index),
            ];
        }

        public double[] Values { get; }

        public long[] Keys { get; }

        public static bool SameValue(long first, long second) => first >> 32 == second >> 32;
    }
}
